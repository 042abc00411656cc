// Flat triangles with a colour at each corner, lit from the eye.

struct Facet {
    @location(0) first: vec3f,
    @location(1) second: vec3f,
    @location(2) third: vec3f,
    @location(3) first_colour: vec4f,
    @location(4) second_colour: vec4f,
    @location(5) third_colour: vec4f,
}

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) colour: vec4f,
}

// A facet that is seen edge on keeps this much of its colour, so that a map can still be read on it.
const AMBIENT = 0.62;

@vertex
fn vertex(@builtin(vertex_index) index: u32, facet: Facet) -> Fragment {
    var corners = array(facet.first, facet.second, facet.third);
    var colours = array(facet.first_colour, facet.second_colour, facet.third_colour);
    let across = cross(facet.second - facet.first, facet.third - facet.first);
    let facing = abs(dot(across, towards_eye(corners[index]))) / max(length(across), 1e-30);
    let colour = vec4f(colours[index].rgb * mix(AMBIENT, 1.0, sqrt(facing)), 1.0);
    return Fragment(view.clip_from_local * vec4f(corners[index], 1.0), colour);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    return in.colour;
}
