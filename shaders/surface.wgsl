// Draws each patch as a grid. Only a pixel's (u, v) is interpolated: all else is evaluated there.

struct Instance {
    // xyz is the patch's origin and w its size.
    @location(0) placement: vec4f,
    // The first coefficient, the two degrees, and bits: each side that is a boundary, a collapsed side, a tint.
    @location(1) record: vec4u,
    // The grid's cells along each side. A side takes its coarser neighbour's, so nothing cracks.
    @location(2) side_cells: vec4u,
    // The corners in coordinates whose whole values are isoparametric lines.
    @location(3) lower_chart: vec4f,
    @location(4) upper_chart: vec4f,
    @location(5) albedo: vec4f,
    @location(6) outline: vec4f,
    @location(7) cells: u32,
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
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, instance: Instance) -> Fragment {
    let node = vec2u(index / (instance.cells + 1u), index % (instance.cells + 1u));
    var cells = vec2u(instance.cells);
    if node.y == 0u { cells.x = instance.side_cells.x; }
    if node.x == instance.cells { cells.y = instance.side_cells.y; }
    if node.y == instance.cells { cells.x = instance.side_cells.z; }
    if node.x == 0u { cells.y = instance.side_cells.w; }
    let at = floor(vec2f(node * cells) / f32(instance.cells) + 0.5) / vec2f(cells);
    let position = instance.placement.xyz + instance.placement.w * evaluate(instance.record.x, instance.record.yz, at).position;
    let clip = view.clip_from_local * vec4f(position, 1.0);
    return Fragment(clip, at, instance.placement, instance.record, instance.lower_chart, instance.upper_chart, instance.albedo, instance.outline);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    // A collapsed side has no normal; just inside it there is one.
    let at = select(in.at, clamp(in.at, vec2f(2e-3), vec2f(1.0 - 2e-3)), (in.record.w & 16u) != 0u);
    let jet = evaluate(in.record.x, in.record.yz, at);
    var deviation = 0.0;
    if style.shading == DEVIATION {
        // Its degree and then its coefficients follow the patch's own.
        let header = in.record.x + (in.record.y + 1u) * (in.record.z + 1u);
        let degree = u32(fetch(header).x);
        if degree > 0u { deviation = in.placement.w * evaluate(header + 1u, vec2u(degree), in.at).position.x; }
    }
    var colour = shade(curvature(jet, in.placement.w), in.placement.xyz + in.placement.w * jet.position, in.albedo.rgb, in.clip.xy, deviation);
    let tint = f32(in.record.w >> 5u);
    colour *= mix(vec3f(1.0), 0.84 + 0.16 * cos(2.1 * tint + vec3f(0.0, 1.2, 2.4)), style.patches);

    let chart = mix(mix(in.lower_chart.xy, in.lower_chart.zw, in.at.x), mix(in.upper_chart.zw, in.upper_chart.xy, in.at.x), in.at.y);
    let isolines = max(whole_lines(chart.x, 1.0), whole_lines(chart.y, 1.0));
    colour = mix(colour, vec3f(0.08, 0.12, 0.2), 0.22 * style.isolines * isolines);

    let distances = vec4f(in.at.y, 1.0 - in.at.x, 1.0 - in.at.y, in.at.x) / vec2f(rate(in.at.y), rate(in.at.x)).xyxy;
    let to_boundary = select(vec4f(1e9), distances, (vec4u(in.record.w) & vec4u(1u, 2u, 4u, 8u)) != vec4u(0u));
    let nearest = min(min(to_boundary.x, to_boundary.y), min(to_boundary.z, to_boundary.w));
    return vec4f(mix(colour, in.outline.rgb, in.outline.a * line_coverage(nearest, 2.6)), 1.0);
}
