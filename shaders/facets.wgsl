// Flat triangles with a colour at each corner, lit from the eye or by the sun.
//
// src/render/facets.rs defines IS_GROUND: whether they are the ground, which fades out and is never cut.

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
    @location(1) position: vec3f,
    @location(2) @interpolate(flat, either) normal: vec3f,
}

// A facet that is seen edge on keeps this much of its colour, so that a map can still be read on it.
const AMBIENT = 0.62;

@vertex
fn vertex(@builtin(vertex_index) index: u32, facet: Facet) -> Fragment {
    var corners = array(facet.first, facet.second, facet.third);
    var colours = array(facet.first_colour, facet.second_colour, facet.third_colour);
    let across = cross(facet.second - facet.first, facet.third - facet.first);
    let normal = across / max(length(across), 1e-30);
    return Fragment(view.clip_from_local * vec4f(corners[index], 1.0), colours[index], corners[index], normal);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4f {
    if !IS_GROUND && beyond_cut(in.position) > 0.0 { discard; }
    let eye = towards_eye(in.position);
    let normal = select(-in.normal, in.normal, IS_GROUND || dot(in.normal, eye) >= 0.0);
    var light = vec3f(mix(AMBIENT, 1.0, sqrt(abs(dot(normal, eye)))));
    if has_sun() {
        light = pow(daylight(normal, eye, sun_seen(in.position, normal), 0.0), vec3f(1.0 / 2.2));
    }
    return vec4f(saturate(in.colour.rgb * light), 1.0) * in.colour.a;
}
