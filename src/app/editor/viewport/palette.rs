//! The viewport's colours.

use crate::app::render::Colour;

/// The viewport's colours in one theme.
pub struct Palette {
    /// At the top and at the bottom.
    pub background: [Colour; 2],
    pub grid: Colour,
    pub outline: Colour,
    pub curve: Colour,
    pub selected_line: Colour,
    pub net: Colour,
    pub rim: Colour,
}

impl Palette {
    pub const DARK: Self = Self {
        background: [[46, 52, 64, 255], [24, 27, 34, 255]],
        grid: [170, 185, 210, 44],
        outline: [16, 24, 40, 255],
        curve: [226, 232, 240, 255],
        selected_line: Self::SELECTED,
        net: [176, 188, 206, 190],
        rim: [18, 20, 26, 255],
    };
    pub const LIGHT: Self = Self {
        background: [[250, 251, 253, 255], [218, 223, 232, 255]],
        grid: [50, 65, 95, 44],
        outline: [24, 36, 60, 255],
        curve: [30, 40, 60, 255],
        selected_line: [205, 90, 0, 255],
        net: [70, 84, 110, 190],
        rim: [30, 34, 44, 255],
    };

    /// Linear, unlike the others: the shader lights it.
    pub const SURFACE: Colour = [135, 195, 235, 255];
    pub const SURROUNDINGS: Colour = [150, 146, 140, 255];
    pub const STEEL: Colour = [176, 182, 192, 255];
    pub const HANDLE: Colour = [255, 150, 50, 255];
    pub const INNER_HANDLE: Colour = [235, 240, 248, 255];
    pub const SOLVED_POINT: Colour = [110, 130, 160, 255];
    pub const SELECTED: Colour = [255, 226, 60, 255];
    pub const HOVERED: Colour = [255, 255, 255, 255];
    pub const LOCKED: Colour = [150, 150, 160, 255];
    pub const TROUBLE: Colour = [255, 60, 90, 255];
    pub const FORCE: Colour = [40, 175, 120, 255];
    pub const SEAM: Colour = [24, 50, 110, 255];
    pub const COMB: Colour = [214, 80, 200, 255];
    pub const SECTION: Colour = [20, 110, 60, 255];
    /// A gap, a kink, a jump in curvature, and a smooth joint.
    pub const JOINTS: [Colour; 4] = [[204, 60, 190, 255], [230, 70, 40, 255], [240, 190, 40, 255], [30, 160, 130, 255]];
    pub const AXES: [Colour; 3] = [[232, 84, 84, 255], [112, 190, 76, 255], [78, 142, 245, 255]];
}

/// The colour with its opacity scaled.
pub fn faded([r, g, b, a]: Colour, share: f64) -> Colour {
    [r, g, b, (f64::from(a) * share.clamp(0.0, 1.0)) as u8]
}
