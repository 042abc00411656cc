// Lines and dots, expanded to quads because the GPU has no wide lines or points.
//
// src/render/marks.rs defines IS_CUT: whether the clipping plane acts on them.

struct Mark {
    // xyz is the position and w the width in points.
    @location(0) start: vec4f,
    // w is the shape: 0 a line, 1 a round dot, 2 a square dot.
    @location(1) end: vec4f,
    // A line blends from one colour to the other. A dot has the first inside and the second as its rim.
    @location(2) first_colour: vec4f,
    @location(3) second_colour: vec4f,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    // In pixels from the middle, times w: dividing by w undoes perspective interpolation.
    @location(0) offset: vec3f,
    @location(1) first_colour: vec4f,
    @location(2) second_colour: vec4f,
    @location(3) @interpolate(flat, either) width_and_shape: vec2f,
    @location(4) beyond_cut: f32,
}

// What lies in the clipping plane, to within this, stays.
const IN_THE_CUT: f32 = 1e-5;

// Lifts a point so many points towards the eye, so that a mark wins over the surface it lies on.
fn lifted(position: vec3f, points: f32) -> vec4f {
    let depth = (view.clip_from_local * vec4f(position, 1.0)).w;
    let lift = points * view.pixels_per_point * view.local_per_pixel * max(depth, 0.0);
    return view.clip_from_local * vec4f(position + towards_eye(position) * lift, 1.0);
}

fn in_front(own: vec4f, other: vec4f) -> vec4f {
    let near = 0.005;
    return select(own, mix(own, other, (near - own.w) / (other.w - own.w)), own.w < near && other.w > near);
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, mark: Mark) -> Fragment {
    let corner = vec2f(f32(index >> 1u), f32(index & 1u)) * 2.0 - 1.0;
    let reach = 0.5 * mark.start.w * view.pixels_per_point + 1.0;
    let start = lifted(mark.start.xyz, select(1.5 * mark.start.w, 4.0, mark.end.w == 0.0));
    var out = Fragment(start, vec3f(corner * reach, 1.0), mark.first_colour, mark.second_colour, vec2f(mark.start.w, mark.end.w), 0.0);
    out.beyond_cut = beyond_cut(select(mark.start.xyz, mark.end.xyz, corner.x > 0.0));
    var shift = corner * reach;
    if mark.end.w == 0.0 {
        let end = lifted(mark.end.xyz, 4.0);
        let a = in_front(start, end);
        let b = in_front(end, start);
        let run = (b.xy / b.w - a.xy / a.w) * view.size_in_pixels;
        let along = run / max(length(run), 1e-9);
        shift = vec2f(-along.y, along.x) * corner.y * reach;
        out.clip = select(a, b, corner.x > 0.0);
        out.offset.x = 0.0;
        out.first_colour = select(mark.first_colour, mark.second_colour, corner.x > 0.0);
    }
    out.offset *= out.clip.w;
    out.clip += vec4f(2.0 * shift / view.size_in_pixels * out.clip.w, 0.0, 0.0);
    return out;
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    if IS_CUT && in.beyond_cut > IN_THE_CUT { discard; }
    let offset = in.offset.xy / in.offset.z;
    let width = in.width_and_shape.x;
    let distance = select(length(offset), max(abs(offset.x), abs(offset.y)), in.width_and_shape.y == 2.0);
    var colour = in.first_colour;
    if in.width_and_shape.y != 0.0 {
        colour = mix(in.second_colour, colour, line_coverage(distance, width - 2.5));
    }
    return vec4f(colour.rgb, 1.0) * colour.a * line_coverage(distance, width);
}
