//! Drawing with wgpu. A [`Renderer`] turns a [`Scene`] into a texture; it knows no window.

mod camera;
mod draw_list;
mod facets;
mod gpu;
mod marks;
mod pipeline;
mod renderer;
mod scene;
mod store;
mod style;
mod surfaces;
mod target;
mod trims;
mod upload;

pub use camera::{Camera, Cut, View};
pub use gpu::Gpu;
pub use renderer::Renderer;
pub use scene::{Batch, Colour, Facet, Finish, Layer, Mark, Scene, Sunlight, SurfaceItem};
pub use style::{Contours, Shading, Style, ramp};
pub use target::{COLOUR_FORMAT, Target};
