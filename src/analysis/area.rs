use crate::math::Rule;
use crate::patch::BezierPatch;
use crate::surface::Surface;

/// Bounds the work on a patch whose integrand has a crease, as along a fold.
const MAX_CELLS_PER_PATCH: usize = 3000;
const RELATIVE_ERROR: f64 = 1e-10;

/// The area, right to 1e-8 or better, by adaptive Gauss quadrature.
pub fn area(surface: &Surface) -> f64 {
    let whole: Vec<Cell> = surface.patches().iter().map(|patch| Cell::new(patch, [[0.0, 1.0]; 2])).collect();
    let mean = whole.iter().map(|cell| cell.area).sum::<f64>() / whole.len() as f64;
    let budget = (50 * MAX_CELLS_PER_PATCH / whole.len().max(1)).clamp(16, MAX_CELLS_PER_PATCH);
    let refined = |(patch, cell): (&BezierPatch, Cell)| {
        let allowed = RELATIVE_ERROR * cell.area.max(mean);
        let mut cells = vec![cell];
        while cells.len() < budget && cells.iter().map(|cell| cell.error).sum::<f64>() > allowed {
            let worst = (0..cells.len()).max_by(|&a, &b| cells[a].error.total_cmp(&cells[b].error)).unwrap_or(0);
            let [us, vs] = cells.swap_remove(worst).region.map(|[a, b]| [[a, a.midpoint(b)], [a.midpoint(b), b]]);
            cells.extend(us.iter().flat_map(|&u| vs.map(|v| Cell::new(patch, [u, v]))));
        }
        cells.iter().map(|cell| cell.area).sum::<f64>()
    };
    surface.patches().iter().zip(whole).map(refined).sum()
}

struct Cell {
    region: [[f64; 2]; 2],
    area: f64,
    error: f64,
}

impl Cell {
    fn new(patch: &BezierPatch, region: [[f64; 2]; 2]) -> Self {
        let integrate = |extra: usize| {
            let [u, v] = patch.degree.map(|degree| Rule::gauss(degree + extra));
            let mut sum = 0.0;
            patch.for_grid(&u.nodes_in(region[0]), &v.nodes_in(region[1]), |i, j, jet| {
                sum += u.weights[i] * v.weights[j] * jet.area_vector().length();
            });
            sum * (region[0][1] - region[0][0]) * (region[1][1] - region[1][0])
        };
        let area = integrate(4);
        Self { region, area, error: (area - integrate(2)).abs() }
    }
}
