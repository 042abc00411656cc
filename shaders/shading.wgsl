// Colours a pixel from the surface's exact normal and curvature. All colours are sRGB-encoded.

const RAMP_STOPS: u32 = 33u;

// In the order of `Shading` in src/render/style.rs.
const SHADED: u32 = 0u;
const MEAN: u32 = 1u;
const GAUSSIAN: u32 = 2u;

struct Style {
    shading: u32,
    // 0 for none, or the shading whose quantity gets contours.
    contours: u32,
    contour_spacing: f32,
    // The value at the end of the colour ramp.
    range: f32,
    relief: f32,
    isolines: f32,
    unused: vec2f,
    ramp: array<vec4f, RAMP_STOPS>,
}

@group(0) @binding(1) var<uniform> style: Style;

fn encode(linear: vec3f) -> vec3f {
    return pow(saturate(linear), vec3f(1.0 / 2.2));
}

// The colour of a value from −1 to 1.
fn ramp(value: f32) -> vec3f {
    let place = saturate(0.5 + 0.5 * value) * f32(RAMP_STOPS - 1u);
    let stop = min(u32(place), RAMP_STOPS - 2u);
    return mix(style.ramp[stop].rgb, style.ramp[stop + 1u].rgb, place - f32(stop));
}

// How fast a value changes from pixel to pixel.
fn rate(value: f32) -> f32 {
    return max(length(vec2f(dpdx(value), dpdy(value))), 1e-12);
}

// Lines where `value` is whole. They fade out before they crowd.
fn whole_lines(value: f32, width: f32) -> f32 {
    let step = rate(value);
    return line_coverage(abs(value - round(value)) / step, width) * (1.0 - smoothstep(0.12, 0.35, step * view.pixels_per_point));
}

// `normal` faces the eye. The lights move with the camera.
fn lit(albedo: vec3f, normal: vec3f, eye: vec3f) -> vec3f {
    let back = cross(view.right.xyz, view.up.xyz);
    let key = normalize(-0.5 * view.right.xyz + 0.7 * view.up.xyz + 0.55 * back);
    let fill = normalize(0.8 * view.right.xyz - 0.1 * view.up.xyz + 0.5 * back);
    let wrapped = saturate(0.15 + 0.85 * dot(normal, key));
    let diffuse = vec3f(0.07, 0.09, 0.13) + vec3f(0.86, 0.82, 0.76) * wrapped * wrapped + vec3f(0.12, 0.15, 0.2) * saturate(dot(normal, fill));
    let highlight = 0.16 * pow(saturate(dot(normal, normalize(key + eye))), 70.0);
    let rim = 0.14 * pow(1.0 - saturate(dot(normal, eye)), 3.0);
    return encode(albedo * diffuse + highlight + rim);
}

// Red for positive levels, blue for negative ones, and a heavy black line at zero.
fn with_contours(colour: vec3f, value: f32) -> vec3f {
    let level = value / style.contour_spacing;
    let nearest = round(level);
    let is_zero = nearest == 0.0;
    let ink = select(select(vec3f(0.02, 0.16, 0.55), vec3f(0.62, 0.1, 0.02), nearest > 0.0), vec3f(0.03), is_zero);
    // On a plane or a cylinder the value is zero throughout, and its sign is only rounding.
    let meaningful = smoothstep(2e-5, 6e-5, rate(level) + abs(level));
    return mix(colour, ink, whole_lines(level, select(1.1, 2.6, is_zero)) * meaningful * 0.9);
}

fn shade(here: Curvature, position: vec3f, albedo: vec3f) -> vec3f {
    let eye = towards_eye(position);
    let in_front = dot(here.normal, eye) >= 0.0;
    let normal = select(-here.normal, here.normal, in_front);
    let relief = 1.0 - 0.3 * style.relief * (1.0 - lit(vec3f(1.0), normal, eye).g);
    var colour: vec3f;
    switch style.shading {
        case MEAN: { colour = ramp(here.mean / style.range) * relief; }
        case GAUSSIAN: { colour = ramp(here.gaussian / style.range) * relief; }
        default: { colour = lit(albedo * select(vec3f(1.08, 0.94, 0.8), vec3f(1.0), in_front), normal, eye); }
    }
    if style.contours != 0u {
        colour = with_contours(colour, select(here.gaussian, here.mean, style.contours == MEAN));
    }
    return colour;
}
