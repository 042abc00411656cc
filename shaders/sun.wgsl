// Daylight, with shadows from the map that src/solve/sun/shadow_map.rs has drawn. Colours are linear.

@group(0) @binding(2) var shadow_map: texture_2d<f32>;

const SUNLIGHT = vec3f(0.86, 0.78, 0.64);
const SKYLIGHT = vec3f(0.22, 0.26, 0.34);

fn has_sun() -> bool {
    return view.sun.w > 0.0;
}

// The share of the sun that a point sees. Nine rays are weighted by a quadratic B-spline, which hides the map's cells.
fn sun_seen(position: vec3f, normal: vec3f) -> f32 {
    let lift = select(-view.sun.w, view.sun.w, dot(normal, view.sun.xyz) >= 0.0);
    let place = (view.shadow_map_from_local * vec4f(position + lift * normal, 1.0)).xyz;
    let nearest = round(place.xy);
    let offset = place.xy - nearest;
    var weights = array(0.5 * (0.5 - offset) * (0.5 - offset), 0.75 - offset * offset, 0.5 * (0.5 + offset) * (0.5 + offset));
    let last = vec2f(textureDimensions(shadow_map)) - 1.0;
    var seen = 0.0;
    for (var i = 0; i < 3; i++) {
        for (var j = 0; j < 3; j++) {
            // The map's border is empty, so what lies beyond it is lit.
            let cell = clamp(nearest + vec2f(f32(i - 1), f32(j - 1)), vec2f(0.0), last);
            seen += weights[i].x * weights[j].y * step(textureLoad(shadow_map, vec2u(cell), 0).x, place.z);
        }
    }
    return seen;
}

// The light on a side that faces along `normal`. The share `through` of the sun on the other side reaches it too.
fn daylight(normal: vec3f, eye: vec3f, seen: f32, through: f32) -> vec3f {
    let facing = dot(normal, view.sun.xyz);
    // The root keeps a low sun's shadows readable, as the eye adapts to it.
    let direct = seen * sqrt(max(facing, -through * facing));
    return SKYLIGHT * (0.7 + 0.25 * normal.z + 0.3 * dot(normal, eye)) + SUNLIGHT * direct;
}
