// Draws each patch as a grid. Only a pixel's (u, v) is interpolated: all else is evaluated there.
//
// Neighbouring faces are cut into different triangles, so they meet only to within a pixel. Each therefore reaches a
// little past its edges, in the colour of its outline: its grid has a skirt, and its trim lets one more pixel through.
//
// src/render/surfaces.rs defines HAS_TRIMS: whether any surface of the scene has loops, is cut or is translucent.

// As in src/render/upload.rs.
const SIDE_BITS = vec4u(1u, 2u, 4u, 8u);
const COLLAPSED_BIT: u32 = 16u;
const HIGHLIGHTED_BIT: u32 = 32u;
const FINISH_UNIT: u32 = 64u;
const TINT_UNIT: u32 = 512u;
// Fabric covers three of a pixel's four samples, so it needs no sorting.
const FABRIC_COVER: f32 = 0.75;
// The second is for a surface that is reddish itself.
const CUT_COLOURS = array(vec3f(0.85, 0.15, 0.2), vec3f(0.3, 0.9, 1.0));

// In points. Of a surface's outline only the inner half shows; a face's neighbour draws the other half.
const OUTLINE_WIDTH: f32 = 2.6;
const FACE_OUTLINE_WIDTH: f32 = 1.3;
const HIGHLIGHTED_FACE_OUTLINE_WIDTH: f32 = 3.6;
// In pixels towards the eye, so that a highlighted outline wins where it overlaps a neighbour's.
const HIGHLIGHT_LIFT: f32 = 2.0;
// In pixels, and at most this share of the patch.
const SKIRT: f32 = 1.0;
const WIDEST_SKIRT: f32 = 0.25;
// Seen at a slant, one pixel more is a long way along the face. It is cut off at this many pixels' length.
const LONGEST_OVERLAP: f32 = 3.0;
// A few roundings of the chart's coordinates.
const CHART_MARGIN: f32 = 4e-6;

struct Instance {
    // xyz is the patch's origin and w its size.
    @location(0) placement: vec4f,
    // The first coefficient, the two degrees, and bits: each side where the surface ends, a collapsed side, a highlight, a finish, a tint.
    @location(1) record: vec4u,
    // The grid's cells along each side. A side takes its coarser neighbour's, so nothing cracks.
    @location(2) side_cells: vec4u,
    // The corners in coordinates whose whole values are isoparametric lines.
    @location(3) lower_chart: vec4f,
    @location(4) upper_chart: vec4f,
    @location(5) albedo: vec4f,
    @location(6) outline: vec4f,
    // The grid's cells along a side, and the first texel of the trim, or 0 for none.
    @location(7) cells_and_trim: vec2u,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) at: vec2f,
    @location(1) @interpolate(flat, either) placement: vec4f,
    @location(2) @interpolate(flat, either) record: vec4u,
    @location(3) @interpolate(flat, either) lower_chart: vec4f,
    @location(4) @interpolate(flat, either) upper_chart: vec4f,
    @location(5) @interpolate(flat, either) albedo: vec4f,
    @location(6) @interpolate(flat, either) outline: vec4f,
    @location(7) @interpolate(flat, either) trim: u32,
    @location(8) position: vec3f,
}

fn pixel_size(position: vec3f) -> f32 {
    return view.local_per_pixel * max((view.clip_from_local * vec4f(position, 1.0)).w, 1e-6);
}

// For the bottom, right, top and left side, whether the surface ends there.
fn ending_sides(flags: u32) -> vec4<bool> {
    return (vec4u(flags) & SIDE_BITS) != vec4u(0u);
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, instance: Instance) -> Fragment {
    let count = instance.cells_and_trim.x;
    let trim = instance.cells_and_trim.y;
    let node = vec2u(index / (count + 1u), index % (count + 1u));
    var cells = vec2u(count);
    if node.y == 0u { cells.x = instance.side_cells.x; }
    if node.x == count { cells.y = instance.side_cells.y; }
    if node.y == count { cells.x = instance.side_cells.z; }
    if node.x == 0u { cells.y = instance.side_cells.w; }
    var at = floor(vec2f(node * cells) / f32(count) + 0.5) / vec2f(cells);
    let jet = evaluate(instance.record.x, instance.record.yz, at);
    var position = instance.placement.xyz + instance.placement.w * jet.position;
    var lift = vec3f(0.0);
    if HAS_TRIMS && trim != 0u {
        let on_side = vec4f(ending_sides(instance.record.w)) * vec4f(vec4f(at.yx, at.yx) == vec4f(0.0, 1.0, 1.0, 0.0));
        let speeds = max(instance.placement.w * vec2f(length(jet.du), length(jet.dv)), vec2f(1e-20));
        let skirt = (on_side.yz - on_side.wx) * min(SKIRT * pixel_size(position) / speeds, vec2f(WIDEST_SKIRT));
        at += skirt;
        position += instance.placement.w * (skirt.x * jet.du + skirt.y * jet.dv);
        if (instance.record.w & HIGHLIGHTED_BIT) != 0u { lift = HIGHLIGHT_LIFT * pixel_size(position) * towards_eye(position); }
    }
    let clip = view.clip_from_local * vec4f(position + lift, 1.0);
    return Fragment(clip, at, instance.placement, instance.record, instance.lower_chart, instance.upper_chart, instance.albedo, instance.outline, trim, position);
}

// How much of a pixel the surface covers, and how much of that its outline does.
fn cover_and_outline(in: Fragment) -> vec2f {
    let ends = ending_sides(in.record.w);
    let distances = vec4f(in.at.y, 1.0 - in.at.x, 1.0 - in.at.y, in.at.x) / vec2f(rate(in.at.y), rate(in.at.x)).xyxy;
    let low = in.lower_chart.xy;
    let high = in.upper_chart.xy;
    let chart_steps = mat2x2f(dpdx(in.at) * (high - low), dpdy(in.at) * (high - low));
    let space_steps = mat2x3f(dpdx(in.position), dpdy(in.position));
    if !HAS_TRIMS || in.trim == 0u {
        let to_boundary = select(vec4f(FAR), distances, ends);
        return vec2f(1.0, line_coverage(min(min(to_boundary.x, to_boundary.y), min(to_boundary.z, to_boundary.w)), OUTLINE_WIDTH));
    }
    // A pixel's centre may lie past the patch. Where the surface goes on, as over a seam, that must not count as outside.
    let least = select(low + CHART_MARGIN, vec2f(-FAR), ends.wx);
    let most = select(high - CHART_MARGIN, vec2f(FAR), ends.yz);
    let found = test_trim(in.trim, min(max(low + in.at * (high - low), least), most), chart_steps);
    let width = select(FACE_OUTLINE_WIDTH, HIGHLIGHTED_FACE_OUTLINE_WIDTH, (in.record.w & HIGHLIGHTED_BIT) != 0u);
    if found.is_inside {
        return vec2f(1.0, line_coverage(found.to_outline, width));
    }
    let along_face = length(space_steps * found.to_edge) / pixel_size(in.position);
    let beyond = max(length(found.to_edge), along_face / LONGEST_OVERLAP);
    return vec2f(saturate(1.0 - beyond), line_coverage(found.to_outline, width));
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    let shares = cover_and_outline(in);
    // A collapsed side has no normal; just inside it there is one.
    let at = select(in.at, clamp(in.at, vec2f(2e-3), vec2f(1.0 - 2e-3)), (in.record.w & COLLAPSED_BIT) != 0u);
    let jet = evaluate(in.record.x, in.record.yz, at);
    var deviation = 0.0;
    if style.shading == DEVIATION {
        // Its degree and then its coefficients follow the patch's own.
        let header = in.record.x + (in.record.y + 1u) * (in.record.z + 1u);
        let degree = u32(fetch(header).x);
        if degree > 0u { deviation = in.placement.w * evaluate(header + 1u, vec2u(degree), in.at).position.x; }
    }
    let position = in.placement.xyz + in.placement.w * jet.position;
    let finish = in.record.w % TINT_UNIT / FINISH_UNIT;
    var colour = shade(curvature(jet, in.placement.w), position, in.albedo, finish, in.clip.xy, deviation);
    let tint = f32(in.record.w / TINT_UNIT);
    colour *= mix(vec3f(1.0), 0.84 + 0.16 * cos(2.1 * tint + vec3f(0.0, 1.2, 2.4)), style.patches);

    let chart = mix(mix(in.lower_chart.xy, in.lower_chart.zw, in.at.x), mix(in.upper_chart.zw, in.upper_chart.xy, in.at.x), in.at.y);
    let isolines = max(whole_lines(chart.x, 1.0), whole_lines(chart.y, 1.0));
    colour = mix(colour, vec3f(0.08, 0.12, 0.2), 0.22 * style.isolines * isolines);

    // Nothing is discarded, since a pixel's neighbours need it for their derivatives. Alpha chooses the samples.
    var result = vec4f(mix(colour, in.outline.rgb, in.outline.a * shares.y), shares.x);
    if HAS_TRIMS {
        if finish == FABRIC && style.shading == SHADED { result.a *= mix(FABRIC_COVER, 1.0, shares.y); }
        let beyond = beyond_cut(position) / rate(beyond_cut(position));
        let ink = select(CUT_COLOURS[0], CUT_COLOURS[1], colour.r > 1.4 * colour.g);
        result = vec4f(mix(result.rgb, ink, line_coverage(-beyond, 2.0 * OUTLINE_WIDTH)), result.a * saturate(1.0 - beyond));
    }
    return result;
}
