// Colours a pixel from the surface's exact normal and curvature. All colours are sRGB-encoded.

const RAMP_STOPS: u32 = 33u;

// In the order of `Shading` in src/render/style.rs.
const SHADED: u32 = 0u;
const MEAN: u32 = 1u;
const GAUSSIAN: u32 = 2u;
const ZEBRA: u32 = 3u;
const ENVIRONMENT: u32 = 4u;
const ISOPHOTES: u32 = 5u;
const RADIUS: u32 = 6u;
const DRAFT: u32 = 7u;
const DIRECTIONS: u32 = 8u;
const DEVIATION: u32 = 9u;
const SLOPE: u32 = 10u;
const STRESS: u32 = 11u;
// In the order of `Finish` in src/render/scene.rs.
const TWO_SIDED: u32 = 0u;
const GLOSS: u32 = 2u;
const METAL: u32 = 3u;
const FABRIC: u32 = 4u;
// The share of the light on its far side that shows on fabric.
const TRANSLUCENCY: f32 = 0.3;
const PI: f32 = 3.14159265;
// Turns the surface's blue to sand on its back.
const BACK_TINT = vec3f(1.7, 0.9, 0.48);
// In points.
const LEAST_CONTOUR_GAP: f32 = 7.0;
// Under this brightness, white shows better than black.
const DARK_COLOUR: f32 = 0.42;

struct Style {
    shading: u32,
    // 0 for none, or the shading whose quantity gets contours.
    contours: u32,
    contour_spacing: f32,
    // The value at the end of the colour ramp.
    range: f32,
    relief: f32,
    isolines: f32,
    stripes: f32,
    stripe_angle: f32,
    axis: vec3f,
    patches: f32,
    warp: vec3f,
    stress_ratio: f32,
    prestress: f32,
    zero_contour: f32,
    // The value in the middle of the ramp.
    centre: f32,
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

// `normal` faces the eye. A warm key light and a cool fill move with the camera; the sky stays above.
fn lit(albedo: vec3f, normal: vec3f, eye: vec3f) -> vec3f {
    let back = cross(view.right.xyz, view.up.xyz);
    let key = normalize(-0.72 * view.right.xyz + 0.6 * view.up.xyz + 0.35 * back);
    let fill = normalize(0.8 * view.right.xyz - 0.1 * view.up.xyz + 0.5 * back);
    let wrapped = saturate(0.08 + 0.92 * dot(normal, key));
    let sky = vec3f(0.03, 0.045, 0.08) * (1.5 + normal.z);
    let diffuse = sky + vec3f(0.95, 0.88, 0.78) * pow(wrapped, 2.4) + vec3f(0.08, 0.11, 0.17) * saturate(dot(normal, fill));
    let highlight = 0.2 * pow(saturate(dot(normal, normalize(key + eye))), 40.0);
    let rim = 0.1 * pow(1.0 - saturate(dot(normal, eye)), 3.0);
    return encode(albedo * diffuse + highlight + rim);
}

// Dark lines on light colours and light lines on dark ones, with a heavy one at zero. Where they would crowd, every other
// one fades out, and then every other of those.
fn with_contours(colour: vec3f, value: f32) -> vec3f {
    let level = value / style.contour_spacing;
    let step = rate(level);
    let halvings = max(log2(step * view.pixels_per_point * LEAST_CONTOUR_GAP), 0.0);
    let stride = exp2(floor(halvings));
    let nearest = round(level / stride);
    let is_zero = nearest == 0.0;
    let is_odd = fract(0.5 * nearest) != 0.0;
    let strength = select(select(1.0, 1.0 - fract(halvings), is_odd), style.zero_contour, is_zero);
    let coverage = line_coverage(abs(level - nearest * stride) / step, select(1.1, 2.6, is_zero));
    // On a plane or a cylinder the value is zero throughout, and its sign is only rounding.
    let meaningful = smoothstep(2e-5, 6e-5, step + abs(level));
    let dark = select(select(vec3f(0.02, 0.1, 0.36), vec3f(0.36, 0.04, 0.02), nearest > 0.0), vec3f(0.03), is_zero);
    let ink = select(dark, vec3f(0.97), dot(colour, vec3f(0.3, 0.59, 0.11)) < DARK_COLOUR && !is_zero);
    return mix(colour, ink, coverage * strength * meaningful * 0.9);
}

// 1 where the elevation of a unit vector above the plane across `axis` lies in an even band.
fn bands(direction: vec3f, axis: vec3f) -> f32 {
    let place = asin(clamp(dot(direction, axis), -1.0, 1.0)) * style.stripes / PI + 0.25;
    let step = rate(place);
    let sharp = saturate(0.5 + (abs(fract(place + 0.25) - 0.5) - 0.25) / -step);
    return mix(sharp, 0.5, smoothstep(0.25, 0.6, step));
}

// A studio: a bright sky over a dark floor, with long lamps overhead and at the sides.
fn studio(ray: vec3f) -> vec3f {
    let blur = 0.004 + rate(ray.x) + rate(ray.y) + rate(ray.z);
    let sky = mix(vec3f(0.75, 0.72, 0.68), vec3f(0.1, 0.2, 0.42), sqrt(saturate(ray.z)));
    let ground = mix(vec3f(0.02, 0.02, 0.025), vec3f(0.2, 0.18, 0.16), saturate(-ray.z));
    let across = abs(fract(2.5 * ray.y + 0.5) - 0.5) / 2.5;
    let lamps = (1.0 - smoothstep(0.05 - blur, 0.05 + blur, across)) * smoothstep(0.2 - blur, 0.2 + blur, ray.z);
    return encode(mix(ground, sky, smoothstep(-blur, blur, ray.z)) + 0.8 * lamps);
}

// A stroke along `direction` through the middle of each cell of a grid on the screen.
fn stroke(direction: vec3f, eye: vec3f, pixel: vec2f) -> f32 {
    let seen = direction - eye * dot(direction, eye);
    let along = normalize(vec2f(dot(seen, view.right.xyz), -dot(seen, view.up.xyz)) + 1e-9);
    let cell = 22.0 * view.pixels_per_point;
    let offset = (fract(pixel / cell) - 0.5) * cell;
    return line_coverage(abs(offset.x * along.y - offset.y * along.x), 1.5) * saturate(0.43 * cell * length(seen) - abs(dot(offset, along)));
}

// A surface of this colour and finish, under the sun if there is one, and else under the lamps.
fn finished(albedo: vec3f, finish: u32, position: vec3f, normal: vec3f, eye: vec3f) -> vec3f {
    let through = select(0.0, TRANSLUCENCY, finish == FABRIC);
    var colour = lit(albedo, normal, eye);
    if finish == FABRIC {
        colour = encode(pow(colour, vec3f(2.2)) * (1.0 - 0.5 * through) + through * albedo);
    }
    if has_sun() {
        colour = encode(albedo * daylight(normal, eye, sun_seen(position, normal), through));
    }
    let mirrored = reflect(-eye, normal);
    // A soft sky over a dark floor. Schlick's formula says how much of it a clear coat reflects.
    let sky = mix(0.12, 0.75, smoothstep(-0.12, 0.12, mirrored.z)) + 0.35 * smoothstep(0.55, 0.8, mirrored.z);
    if finish == GLOSS {
        colour = mix(colour, vec3f(sky), 0.14 + 0.7 * pow(1.0 - saturate(dot(normal, eye)), 5.0));
    }
    if finish == METAL {
        colour = mix(colour, encode(albedo) * (0.2 + 0.85 * sky), 0.75);
    }
    return colour;
}

fn shade(here: Curvature, position: vec3f, albedo: vec4f, finish: u32, pixel: vec2f, deviation: f32) -> vec3f {
    let eye = towards_eye(position);
    let in_front = dot(here.normal, eye) >= 0.0;
    let normal = select(-here.normal, here.normal, in_front);
    let relief = 1.0 - 0.3 * style.relief * (1.0 - lit(vec3f(1.0), normal, eye).g);
    let spread = sqrt(max(here.mean * here.mean - here.gaussian, 0.0));
    var colour: vec3f;
    switch style.shading {
        case MEAN: { colour = ramp((here.mean - style.centre) / style.range) * relief; }
        case GAUSSIAN: { colour = ramp((here.gaussian - style.centre) / style.range) * relief; }
        case ZEBRA: {
            let axis = cos(style.stripe_angle) * view.up.xyz + sin(style.stripe_angle) * view.right.xyz;
            colour = mix(vec3f(0.06), vec3f(0.97 * relief), bands(reflect(-eye, normal), axis));
        }
        case ENVIRONMENT: { colour = studio(reflect(-eye, normal)); }
        case ISOPHOTES: { colour = mix(vec3f(0.13, 0.3, 0.52), vec3f(0.95, 0.93, 0.86), bands(here.normal, style.axis)) * relief; }
        case RADIUS: {
            let level = 0.5 * log2(max((abs(here.mean) + spread) * style.range, 1e-9));
            colour = mix(ramp(level) * relief, vec3f(0.03), line_coverage(abs(level) / rate(level), 2.0));
        }
        case DRAFT: {
            let level = degrees(asin(clamp(dot(here.normal, style.axis), -1.0, 1.0))) / style.range;
            colour = mix(ramp(level) * relief, vec3f(0.03), line_coverage(abs(level) / rate(level), 2.0) * smoothstep(1e-6, 1e-5, rate(level)));
        }
        case DIRECTIONS: {
            // Where both curvatures are alike, every direction is principal.
            let distinct = smoothstep(0.002, 0.01, spread / (abs(here.mean) + 1e-2));
            colour = mix(vec3f(0.93 * relief), vec3f(0.1, 0.35, 0.75), distinct * stroke(cross(here.normal, here.direction), eye, pixel));
            colour = mix(colour, vec3f(0.75, 0.15, 0.1), distinct * stroke(here.direction, eye, pixel));
        }
        case DEVIATION: { colour = ramp(deviation / style.range) * relief; }
        case SLOPE: {
            // By the half angle, since Metal may give NaN for atan2 on an upright wall.
            let level = 1.0 - degrees(2.0 * atan(length(here.normal.xy) / (1.0 + abs(here.normal.z)))) / style.range;
            colour = mix(ramp(level) * relief, vec3f(0.03), line_coverage(abs(level) / rate(level), 2.0) * smoothstep(1e-6, 1e-5, rate(level)));
        }
        case STRESS: {
            // As `Fabric::warp_stress`. What is not of this fabric is grey.
            let lean = dot(here.normal, style.warp);
            let stress = style.prestress * sqrt(style.stress_ratio / (1.0 + (style.stress_ratio - 1.0) * lean * lean));
            colour = mix(vec3f(0.55), ramp((stress - style.centre) / style.range), albedo.a) * relief;
        }
        default: { colour = finished(albedo.rgb * select(BACK_TINT, vec3f(1.0), in_front || finish != TWO_SIDED), finish, position, normal, eye); }
    }
    if style.contours != 0u {
        colour = with_contours(colour, select(here.gaussian, here.mean, style.contours == MEAN));
    }
    return colour;
}
