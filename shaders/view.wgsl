// What every shader knows of the view. Positions are "local": relative to the camera's target,
// in units of its distance, so that f32 suffices anywhere in the world and at any scale.

struct View {
    clip_from_local: mat4x4f,
    // The eye as a homogeneous point: w is 0 in a parallel view.
    eye: vec4f,
    right: vec4f,
    up: vec4f,
    size_in_pixels: vec2f,
    pixels_per_point: f32,
    // The size of a pixel at the target.
    local_per_pixel: f32,
    // What gives a positive product with this plane is cut away.
    cut: vec4f,
    // xyz points to the sun, or is zero at night. w is how far a point is lifted to be clear of its own shadow, or 0 for no sun.
    sun: vec4f,
    shadow_map_from_local: mat4x4f,
}

@group(0) @binding(0) var<uniform> view: View;

fn towards_eye(position: vec3f) -> vec3f {
    return normalize(view.eye.xyz - position * view.eye.w);
}

// How much of a pixel a line covers, from the pixel's distance to its middle.
fn line_coverage(distance_in_pixels: f32, width_in_points: f32) -> f32 {
    return saturate(0.5 * width_in_points * view.pixels_per_point + 0.5 - distance_in_pixels);
}

// How far a point lies beyond the clipping plane.
fn beyond_cut(position: vec3f) -> f32 {
    return dot(view.cut, vec4f(position, 1.0));
}
