// Where a pixel lies against a face's trim: inside by the even–odd rule, and how far from the nearest edge.
// src/render/trims.rs lays out the record, and explains its tiles.

// Arcs that are farther than this many points change neither the coverage nor the outline.
const TRIM_REACH: f32 = 3.0;
// Newton's method usually ends within three steps, at this share of a pixel.
const MAX_ROOT_STEPS: u32 = 16u;
const ROOT_TOLERANCE: f32 = 0.02;
const FAR: f32 = 1e6;

struct TrimTest {
    is_inside: bool,
    // In pixels: the way to the nearest arc, and the distance to the nearest that is drawn.
    to_edge: vec2f,
    to_outline: f32,
}

// An arc's point, counted from its start, and its derivative.
fn arc_at(first: u32, degree: u32, t: f32) -> mat2x2f {
    let row = evaluate_row(first, degree, t);
    let point = row[0].xy / row[0].w;
    return mat2x2f(point, (row[1].xy - row[1].w * point) / row[0].w);
}

// Where a monotone arc has gone `share` of its way, which `measure` reads off a point: Newton's method in a bracket.
fn arc_parameter(first: u32, degree: u32, measure: vec2f, share: f32, tolerance: f32) -> f32 {
    var t = share;
    var bracket = vec2f(0.0, 1.0);
    for (var i = 0u; i < MAX_ROOT_STEPS; i++) {
        let here = measure * arc_at(first, degree, t);
        let miss = here.x - share;
        if abs(miss) <= tolerance { break; }
        if miss < 0.0 { bracket.x = t; } else { bracket.y = t; }
        let newton = t - miss / max(here.y, 1e-9);
        t = select(0.5 * (bracket.x + bracket.y), newton, bracket.x < newton && newton < bracket.y);
    }
    return t;
}

// `steps` holds the changes of `point` from one pixel to the next, along x and along y.
fn test_trim(record: u32, point: vec2f, steps: mat2x2f) -> TrimTest {
    let grid = fetch(record);
    let tiles = fetch(record + 1u).x;
    let place = vec2u(clamp((point - grid.xy) / grid.zw, vec2f(0.0), vec2f(tiles - 1.0)));
    let list = vec2u(fetch(record + 2u + place.x * u32(tiles) + place.y).xy);

    let footprint = max(abs(steps[0]) + abs(steps[1]), vec2f(1e-9));
    let reach = TRIM_REACH * view.pixels_per_point * footprint;
    let adjugate = mat2x2f(steps[1].y, -steps[0].y, -steps[1].x, steps[0].x);
    let area = determinant(steps);
    let pixels_from_chart = adjugate * (1.0 / select(area, 1e-18, abs(area) < 1e-18));

    var result = TrimTest(false, vec2f(FAR, 0.0), FAR);
    for (var i = 0u; i < list.y; i++) {
        let entry = record + list.x + 2u * i;
        let ends = fetch(entry);
        let low = min(ends.xy, ends.zw);
        let high = max(ends.xy, ends.zw);
        var is_above = point.y >= high.y;
        if all(point > low - reach) && all(point < high + reach) {
            let arc = fetch(entry + 1u);
            let first = record + u32(arc.x);
            let degree = u32(arc.y);
            let run = ends.zw - ends.xy;
            let offset = point - ends.xy;
            // Solving along the way that the arc runs farther is well conditioned.
            let is_flat = run.x * footprint.y >= abs(run.y) * footprint.x;
            let measure = select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), is_flat) / select(run.y, run.x, is_flat);
            let tolerance = ROOT_TOLERANCE * dot(abs(measure), footprint);
            var t = arc_parameter(first, degree, measure, saturate(dot(measure, offset)), tolerance);
            var here = arc_at(first, degree, t);
            if point.y > low.y && point.y < high.y {
                is_above = select((offset.x < here[0].x) == (run.y > 0.0), offset.y > here[0].y, is_flat);
            }
            // Two Gauss–Newton steps lead on to the point that is nearest on the screen.
            for (var pass_index = 0u; pass_index < 2u; pass_index++) {
                let tangent = pixels_from_chart * here[1];
                t = saturate(t + dot(pixels_from_chart * (offset - here[0]), tangent) / max(dot(tangent, tangent), 1e-12));
                here = arc_at(first, degree, t);
            }
            let way = pixels_from_chart * (here[0] - offset);
            if length(way) < length(result.to_edge) { result.to_edge = way; }
            if arc.z != 0.0 { result.to_outline = min(result.to_outline, length(way)); }
        }
        if is_above && ends.x <= point.x && point.x < ends.z { result.is_inside = !result.is_inside; }
    }
    return result;
}
