// Evaluates a rational Bézier patch of any degree from 2 up, and its curvature.

// Homogeneous coefficients, patch after patch, each scaled to size 1 about its own origin.
@group(1) @binding(0) var coefficients: texture_2d<f32>;

const TEXTURE_WIDTH: u32 = 2048u;

fn fetch(index: u32) -> vec4f {
    return textureLoad(coefficients, vec2u(index % TEXTURE_WIDTH, index / TEXTURE_WIDTH), 0);
}

// A Bézier curve's value and two derivatives. Horner's rule runs three curves of two degrees
// less side by side, which needs no array, and de Casteljau's last two steps finish it.
fn evaluate_row(first: u32, degree: u32, t: f32) -> mat3x4f {
    var window = mat3x4f(fetch(first), fetch(first + 1u), fetch(first + 2u));
    var sums = window;
    var weight = 1.0;
    for (var i = 1u; i + 1u < degree; i++) {
        weight *= t * f32(degree - 1u - i) / f32(i);
        window = mat3x4f(window[1], window[2], fetch(first + i + 2u));
        sums = sums * (1.0 - t) + window * weight;
    }
    return finish(sums[0], sums[1], sums[2], f32(degree), t);
}

fn finish(a: vec4f, b: vec4f, c: vec4f, degree: f32, t: f32) -> mat3x4f {
    let left = mix(a, b, t);
    let right = mix(b, c, t);
    return mat3x4f(mix(left, right, t), degree * (right - left), degree * (degree - 1.0) * ((c - b) - (b - a)));
}

struct Jet {
    position: vec3f,
    du: vec3f,
    dv: vec3f,
    duu: vec3f,
    duv: vec3f,
    dvv: vec3f,
}

fn evaluate(first: u32, degree: vec2u, at: vec2f) -> Jet {
    let stride = degree.y + 1u;
    var middle = evaluate_row(first + stride, degree.y, at.y);
    var last = evaluate_row(first + 2u * stride, degree.y, at.y);
    var a = evaluate_row(first, degree.y, at.y);
    var b = middle;
    var c = last;
    var weight = 1.0;
    for (var i = 1u; i + 1u < degree.x; i++) {
        weight *= at.x * f32(degree.x - 1u - i) / f32(i);
        a = a * (1.0 - at.x) + middle * weight;
        b = b * (1.0 - at.x) + last * weight;
        middle = last;
        last = evaluate_row(first + (i + 2u) * stride, degree.y, at.y);
        c = c * (1.0 - at.x) + last * weight;
    }
    let h = finish(a[0], b[0], c[0], f32(degree.x), at.x);
    let hv = finish(a[1], b[1], c[1], f32(degree.x), at.x);
    let hvv = finish(a[2], b[2], c[2], f32(degree.x), at.x)[0];

    let scale = 1.0 / h[0].w;
    let x = h[0].xyz * scale;
    let du = (h[1].xyz - h[1].w * x) * scale;
    let dv = (hv[0].xyz - hv[0].w * x) * scale;
    let duu = (h[2].xyz - 2.0 * h[1].w * du - h[2].w * x) * scale;
    let duv = (hv[1].xyz - h[1].w * dv - hv[0].w * du - hv[1].w * x) * scale;
    let dvv = (hvv.xyz - 2.0 * hv[0].w * dv - hvv.w * x) * scale;
    return Jet(x, du, dv, duu, duv, dvv);
}

struct Curvature {
    normal: vec3f,
    mean: f32,
    gaussian: f32,
    // The direction of the greatest normal curvature.
    direction: vec3f,
}

// `size` is the length that the jet's unit stands for.
fn curvature(jet: Jet, size: f32) -> Curvature {
    let speed = max(length(jet.du), 1e-12);
    let first = jet.du / speed;
    let skew = dot(jet.dv, first) / speed;
    let across = jet.dv - skew * jet.du;
    let height = max(length(across), 1e-12);
    let second = across / height;
    let normal = cross(first, second);
    // The second fundamental form in the orthonormal frame (first, second).
    let l = dot(jet.duu, normal);
    let m = dot(jet.duv, normal);
    let n = dot(jet.dvv, normal);
    let a = l / (speed * speed * size);
    let b = (m - skew * l) / (speed * height * size);
    let c = (n - 2.0 * skew * m + skew * skew * l) / (height * height * size);
    let angle = 0.5 * atan2(2.0 * b, a - c + 1e-30);
    return Curvature(normal, 0.5 * (a + c), a * c - b * b, cos(angle) * first + sin(angle) * second);
}
