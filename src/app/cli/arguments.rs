pub use super::input::{Input, Writing};
use super::membrane_arguments::{LoadArguments, PatternArguments, ReportArguments};
use super::sun_arguments::{ShadeArguments, SunArguments};
use super::values::{
    SpotRequest, StressRatio, direction, finite, image_size, not_negative, positive, region, sag, spot, strength,
    stress_ratio,
};
use crate::geometry::analysis::Continuity;
use crate::geometry::mesh::Field;
use crate::model::document::Value;
use crate::model::recipes::SECTIONS;
use crate::solve::fair::{FairMethod, Hold};
use crate::solve::film::{FilmNet, Method};
use clap::{Args, Parser};
use std::path::PathBuf;

/// Drag a boundary and a true minimal surface follows, as an exact spline.
#[derive(Parser)]
#[command(name = "soapfilm", version, args_conflicts_with_subcommands = true)]
#[command(
    after_help = "Exit codes: 0 done; 1 unusable input or output; 2 wrong usage; 3 goal not reached, or no such film"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub subcommand: Option<Subcommand>,
    /// Files to open in the modeller
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

#[derive(clap::Subcommand)]
pub enum Subcommand {
    /// Replace the interior of every surface that has a boundary
    Solve(SolveArguments),
    /// Take dents and noise out of every surface and shell
    Fair(FairArguments),
    /// Make one surface's edges meet the surfaces beside it
    Match(MatchArguments),
    /// Close each hole with one face
    Fill(FillArguments),
    /// Fit one fair face to scanned points, a mesh or sections
    Fit(FitArguments),
    /// Cut every surface into flat panels, and lay them on a roll
    Pattern(PatternArguments),
    /// Put wind and snow on a membrane, and find its deflection, stresses and forces
    Load(LoadArguments),
    /// Write one PDF for a membrane job: drawings, reactions, cables, quantities and load cases
    Report(ReportArguments),
    /// Report where the sun stands, and how much of each area on the ground is shaded
    Shade(ShadeArguments),
    /// Draw a hull's lines plan, or write its table of offsets
    Lines(LinesArguments),
    /// Report area, curvature, kinks, volumes and hydrostatics
    Analyze(AnalyzeArguments),
    /// Write a file in another format
    Convert(ConvertArguments),
    /// Draw a picture, with its legend
    Render(RenderArguments),
}

// What every operation takes beside its parameters.
#[derive(Args)]
pub struct OperationArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub struct SolveArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// How to fill the boundary
    #[arg(long, value_enum, default_value_t, value_name = "M")]
    pub method: Method,
    /// How far the result may lie from the true film, in the document's units [default: 1e-4 of the boundary's diagonal]
    #[arg(long, value_name = "D", value_parser = positive, allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
    /// For a frame that one untrimmed NURBS does not suit [default: face, but cage for a .soapfilm output]
    #[arg(long, value_enum, value_name = "NET")]
    pub net: Option<FilmNet>,
    /// In a drawing: one film for each loop, with no holes and no tubes
    #[arg(long)]
    pub separate: bool,
    /// Keep degrees and knots, or mesh topology; only move the free points
    #[arg(long)]
    pub keep_net: bool,
    /// With the piecewise method: write the polynomial pieces, not the NURBS fitted to them
    #[arg(long)]
    pub keep_pieces: bool,
    /// The film's constant mean curvature; positive bulges upward or, on a tube, outward [default: as saved, or 0]
    #[arg(long, value_name = "H", value_parser = finite, allow_hyphen_values = true)]
    pub mean_curvature: Option<f64>,
    /// Every straight outer edge that is not yet a cable becomes one with this sag, as in 10% or 0.1
    #[arg(long, value_name = "P", value_parser = sag, allow_hyphen_values = true)]
    pub sag: Option<f64>,
    /// The curves on this layer are cables, and --sag applies to them alone; may be repeated
    #[arg(long, value_name = "NAME")]
    pub cable_layer: Vec<String>,
    /// The fabric's stress in kN/m, whatever the document's units [default: 1]
    #[arg(long, value_name = "S", value_parser = positive, allow_hyphen_values = true)]
    pub prestress: Option<f64>,
    /// The stress along the warp over that across it; or auto, for the least at which each cone stands [default: 1]
    #[arg(long, value_name = "R", value_parser = stress_ratio, allow_hyphen_values = true)]
    pub stress_ratio: Option<StressRatio>,
    /// Make a cushion, whose upper layer has this pressure in Pa
    #[arg(long, value_name = "P", value_parser = positive, allow_hyphen_values = true, conflicts_with_all = ["rise", "mean_curvature"])]
    pub pressure: Option<f64>,
    /// Make a cushion, whose upper layer rises by this much
    #[arg(long, value_name = "D", value_parser = positive, allow_hyphen_values = true, conflicts_with = "mean_curvature")]
    pub rise: Option<f64>,
    /// Give each cushion a lower layer too
    #[arg(long)]
    pub two_layers: bool,
    /// The fabric's corner lies this far from each fixing point, along the pull [default: as saved, or 0]
    #[arg(long, value_name = "D", value_parser = not_negative, allow_hyphen_values = true)]
    pub take_off: Option<f64>,
    /// Cut each corner back by this much for its plate [default: as saved, or 0]
    #[arg(long, value_name = "D", value_parser = not_negative, allow_hyphen_values = true)]
    pub corner_plate: Option<f64>,
    /// The axis of the stress ratio [default: 1,0,0, or with auto the mast's]
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    pub warp: Option<[f64; 3]>,
}

#[derive(Args)]
pub struct FairArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// What to smooth
    #[arg(long, value_enum, default_value_t, value_name = "M")]
    pub method: FairMethod,
    /// A hard cap on how far the surface moves, in the document's units; with one, the shape is smoothed too
    #[arg(long, value_name = "D", value_parser = not_negative, allow_hyphen_values = true)]
    pub max_deviation: Option<f64>,
    /// What to keep along the boundary
    #[arg(long, value_enum, default_value_t)]
    pub hold: Hold,
    /// From -1 to 1. Zero takes out dents and noise; less takes out a part of them, and more smooths the shape too
    #[arg(long, value_name = "S", value_parser = strength, allow_hyphen_values = true, default_value_t = 0.0)]
    pub strength: f64,
    /// Change only the surface's point nearest to X,Y,Z: smooth the Gaussian curvature there, or give it the value K
    #[arg(long, value_name = "X,Y,Z[,K]", value_parser = spot, allow_hyphen_values = true, conflicts_with = "strength")]
    pub spot: Option<SpotRequest>,
    /// Rebuild only the place within R of X,Y,Z, from what surrounds it; may be repeated
    #[arg(long, value_name = "X,Y,Z,R", value_parser = region, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["spot", "strength", "smooth_under", "smooth"])]
    pub region: Vec<crate::solve::fair::Region>,
    /// Fair the curves, and leave the surfaces. A file of curves alone needs no flag
    #[arg(long, conflicts_with_all = ["spot", "method", "smooth_under", "smooth", "knuckle"])]
    pub curves: bool,
    /// Make smooth each seam between faces that kinks by fewer degrees than this
    #[arg(long, value_name = "DEGREES", value_parser = positive, allow_hyphen_values = true)]
    pub smooth_under: Option<f64>,
    /// Make smooth the seam nearest to this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    pub smooth: Vec<[f64; 3]>,
    /// Keep the seam nearest to this point a knuckle; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    pub knuckle: Vec<[f64; 3]>,
}

#[derive(Args)]
pub struct MatchArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// The surface that moves: its name, or its number among the report's objects, from 1
    #[arg(long, value_name = "NAME")]
    pub surface: String,
    /// How smoothly it is to meet the others
    #[arg(long, value_enum, default_value_t)]
    pub continuity: Continuity,
}

#[derive(Args)]
pub struct FillArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// How smoothly a fill meets its neighbours
    #[arg(long, value_enum, default_value_t)]
    pub continuity: Continuity,
    /// The widest gap to a neighbour [default: 5e-5 of the hole's size beyond the neighbours' own gaps; it aims at 1e-6]
    #[arg(long, value_name = "D", value_parser = positive, allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
    /// The sharpest kink to a neighbour [default: 0.1 beyond the neighbours' own kinks; it aims at 0.01]
    #[arg(long, value_name = "DEGREES", value_parser = positive, allow_hyphen_values = true)]
    pub max_kink: Option<f64>,
    /// The greatest jump in mean curvature [default: a jump of over 10% beyond the neighbours' own is only warned of]
    #[arg(long, value_name = "PERCENT", value_parser = positive, allow_hyphen_values = true)]
    pub max_jump: Option<f64>,
    /// Fill only the loop of open edges that passes nearest to this point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    pub hole: Vec<[f64; 3]>,
    /// Fill every loop, outlines too, so that a tube gets both ends
    #[arg(long, conflicts_with = "hole")]
    pub all: bool,
    /// Pass through the visible curves and points that lie over a hole
    #[arg(long)]
    pub through: bool,
}

#[derive(Args)]
pub struct FitArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// Trim away the holes in a scan, which are otherwise bridged
    #[arg(long)]
    pub keep_holes: bool,
    /// How near the face must come to all points but the strays [default: as near as their noise calls for]
    #[arg(long, value_name = "D", value_parser = positive, allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
}

#[derive(Args)]
pub struct ConvertArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// How far a mesh or polyline may lie from the exact shape [default: 1e-4 of the model's diagonal]
    #[arg(long, visible_alias = "tolerance", value_name = "D", value_parser = positive, allow_hyphen_values = true)]
    pub chord_tolerance: Option<f64>,
    /// Write curves traced on the surfaces in their place: curvature contours, or sections across an axis
    #[arg(long, value_enum, value_name = "WHAT")]
    pub trace: Option<Field>,
    /// About how many levels to trace
    #[arg(long, value_name = "N", default_value_t = 10, requires = "trace", value_parser = clap::value_parser!(u16).range(1..=500))]
    pub count: u16,
    /// Write the control cages of mesh surfaces as OBJ, with their creases, in place of the surfaces
    #[arg(long, conflicts_with_all = ["trace", "chord_tolerance"])]
    pub cage: bool,
    /// Take every mesh as flat facets, and not as a cage that is smoothed
    #[arg(long)]
    pub facets: bool,
}

#[derive(Args)]
pub struct AnalyzeArguments {
    #[command(flatten)]
    pub input: Input,
    /// Report the hydrostatics of the visible surfaces, afloat with the water at this height
    #[arg(long, value_name = "Z", value_parser = finite, allow_hyphen_values = true)]
    pub waterline: Option<f64>,
}

#[derive(Args)]
pub struct LinesArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write: .dxf or .pdf for the drawing, .csv for the table of offsets
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// The x of each station [default: as the document's hull sections, or 11, evenly spaced]
    #[arg(long, value_name = "A,B,...", value_parser = levels, allow_hyphen_values = true)]
    pub stations: Option<Value>,
    /// The y of each buttock [default: as the document's hull sections, or at round numbers]
    #[arg(long, value_name = "A,B,...", value_parser = levels, allow_hyphen_values = true)]
    pub buttocks: Option<Value>,
    /// The z of each waterline [default: as the document's hull sections, or at round numbers]
    #[arg(long, value_name = "A,B,...", value_parser = levels, allow_hyphen_values = true)]
    pub waterlines: Option<Value>,
}

fn levels(text: &str) -> Result<Value, String> {
    SECTIONS.parameters[0].parse(text, None)
}

#[derive(Args)]
pub struct RenderArguments {
    #[command(flatten)]
    pub input: Input,
    /// The picture to write
    #[arg(short, long, value_name = "OUT.png")]
    pub output: PathBuf,
    /// How to colour surfaces
    #[cfg(feature = "gui")]
    #[arg(long, value_enum, default_value_t)]
    pub shading: crate::app::render::Shading,
    /// Draw contours of equal Gaussian curvature
    #[arg(long)]
    pub contours: bool,
    /// The step between contours [default: a round value that gives about twelve]
    #[arg(long, value_name = "K", value_parser = positive, requires = "contours")]
    pub contour_spacing: Option<f64>,
    /// The value at the end of the colour ramp, or the radius limit [default: from the model]
    #[arg(long, value_name = "R", value_parser = positive)]
    pub range: Option<f64>,
    /// For the deviation shading: the file whose surfaces, in order, to measure from
    #[arg(long, value_name = "FILE")]
    #[cfg_attr(feature = "gui", arg(required_if_eq("shading", "deviation")))]
    pub against: Option<PathBuf>,
    /// Width and height in pixels, each from 16 to 8192
    #[arg(long, value_name = "WxH", default_value = "1600x1000", value_parser = image_size)]
    pub size: [u32; 2],
    /// Where to look from
    #[arg(long, value_enum, default_value_t)]
    pub view: Standpoint,
    /// Leave out the grid, the surfaces' own lines, forces and construction curves
    #[arg(long)]
    pub client: bool,
    /// Cast the sun's shadows, as any flag that places the sun does too
    #[arg(long, conflicts_with = "shading")]
    pub shadows: bool,
    /// Map the hours of the day for which the ground is shaded
    #[arg(long, conflicts_with_all = ["shading", "shadows"])]
    pub shade_hours: bool,
    #[command(flatten)]
    pub sun: SunArguments,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Standpoint {
    #[default]
    Perspective,
    Top,
    Front,
    Right,
}
