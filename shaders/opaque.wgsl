// Makes every sample that a surface has covered opaque. At a trimmed edge, alpha chooses how many of a pixel's samples
// are covered, and is then stored with them, where it would let the background through a second time.

// One triangle over the whole picture, at the far plane.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(f32(index >> 1u), f32(index & 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment() -> @location(0) vec4f {
    return vec4f(1.0);
}
