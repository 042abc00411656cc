use super::progress::watched;
use super::values::{
    SpotRequest, compensation, direction, finite, image_size, not_negative, positive, region, sag, share, spot,
    strength,
};
use crate::geometry::analysis::Continuity;
use crate::geometry::mesh::Field;
use crate::geometry::surface::{CageEdit, Scheme};
use crate::model::document::{RecipeState, Units, Value};
use crate::model::formats::{self, Assumptions, FileError, Opened};
use crate::model::recipes::{SECTIONS, catch_up};
use crate::solve::fair::{FairMethod, Hold};
use crate::solve::film::{FilmNet, Method};
use clap::{Args, Parser};
use std::path::{Path, PathBuf};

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
    /// Draw a hull's lines plan, or write its table of offsets
    Lines(LinesArguments),
    /// Report area, curvature, kinks, volumes and hydrostatics
    Analyze(AnalyzeArguments),
    /// Write a file in another format
    Convert(ConvertArguments),
    /// Draw a picture, with its legend
    Render(RenderArguments),
}

#[derive(Args)]
pub struct Input {
    /// The file to read; its format is recognised by its content
    #[arg(value_name = "IN")]
    pub path: PathBuf,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
    /// The unit of a file that states none, such as OBJ or CSV [default: m]
    #[arg(long, value_enum, value_name = "U")]
    pub units: Option<Units>,
    /// The file's true unit, whatever it states
    #[arg(long, value_enum, value_name = "U")]
    pub read_as: Option<Units>,
    /// Read only this layer, even if it is off or frozen; may be repeated
    #[arg(long = "layer", value_name = "NAME")]
    pub layers: Vec<String>,
    /// A survey's columns in order, as in name,y,x,z; any word but x, y and z skips a column
    #[arg(long, value_name = "LIST", value_parser = formats::parse_columns, allow_hyphen_values = true)]
    pub columns: Option<[usize; 3]>,
    /// Read surveyed points as a closed spline through them, not as a polyline
    #[arg(long)]
    pub spline: bool,
    /// How every mesh surface that is read is built around its irregular vertices [default: as the file says, or smooth]
    #[arg(long, value_enum, value_name = "S")]
    pub scheme: Option<Scheme>,
    #[arg(skip)]
    pub takes_tips: bool,
}

impl Input {
    pub fn open(&self) -> Result<Opened, FileError> {
        self.open_with(formats::open_assuming)
    }

    /// Also makes anew whatever is out of date in a document.
    pub fn open_current(&self) -> Result<Opened, FileError> {
        let mut opened = self.open()?;
        for object in opened.document.visible() {
            if let Some(RecipeState::Solved { shortfall: Some(shortfall), .. }) =
                object.construction().map(|made| &made.state)
            {
                opened.warnings.push(format!("{:?} missed its goal when it was made: {shortfall}", object.name));
            }
        }
        if opened.document.has_pending_recipe() {
            let remarks = watched("Updating", |monitor| catch_up(&mut opened.document, monitor));
            opened.warnings.push("what was out of date has been made anew".into());
            opened.warnings.extend(remarks.map_err(|error| FileError::new(&self.path, error))?);
        }
        Ok(opened)
    }

    pub fn open_with(&self, read: fn(&Path, &Assumptions) -> Result<Opened, FileError>) -> Result<Opened, FileError> {
        let assumptions = Assumptions {
            units: self.units,
            read_as: self.read_as,
            layers: self.layers.clone(),
            spline: self.spline,
            columns: self.columns,
            takes_tips: self.takes_tips,
        };
        let mut opened = read(&self.path, &assumptions)?;
        opened.warnings.extend(self.overruled_units(&opened));
        if let Some(scheme) = self.scheme {
            self.apply_scheme(scheme, &mut opened)?;
        }
        Ok(opened)
    }

    /// The warning for a `--units` that had no effect.
    fn overruled_units(&self, opened: &Opened) -> Option<String> {
        /// Files define their units in decimals, which may be rounded.
        const SAME_UNIT: f64 = 1e-9;
        let units = self.units?;
        let symbol = units.symbol();
        if let Some(read_as) = self.read_as {
            return (read_as != units).then(|| format!("--read-as {} overrules --units {symbol}", read_as.symbol()));
        }
        let is_same = (opened.stated_unit? / units.millimetres() - 1.0).abs() < SAME_UNIT;
        (!is_same).then(|| {
            format!(
                "the file states its own unit, which overrules --units {symbol}; if it is wrong, use --read-as {symbol}"
            )
        })
    }

    fn apply_scheme(&self, scheme: Scheme, opened: &mut Opened) -> Result<(), FileError> {
        let mut has_mesh = false;
        for object in &mut opened.document.objects {
            let Some(surface) = object.surface() else { continue };
            let Some(net) = surface.mesh_net() else { continue };
            has_mesh = true;
            if net.scheme == scheme {
                continue;
            }
            let (changed, _) = surface
                .with_cage_edited(CageEdit::Use(scheme), &[])
                .map_err(|error| FileError::new(&self.path, format!("{:?}: {error}", object.name)))?;
            if object.film().is_some() {
                opened
                    .warnings
                    .push(format!("{:?} was a film; in another scheme, it no longer follows its frame", object.name));
            }
            object.bake(changed);
        }
        if !has_mesh {
            opened.warnings.push("the file holds no mesh surface, so --scheme changes nothing".into());
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct Writing {
    /// The unit of the output's numbers, as for an STL file or a cutter [default: the input's]
    #[arg(long, value_enum, value_name = "U")]
    pub write_as: Option<Units>,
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
    /// The stress along the warp over that across it [default: 1]
    #[arg(long, value_name = "R", value_parser = positive, allow_hyphen_values = true)]
    pub stress_ratio: Option<f64>,
    /// The warp's direction [default: 1,0,0]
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
pub struct PatternArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write: .dxf, .svg or .pdf
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// In the document's units; it is needed unless the document has one saved
    #[arg(long, value_name = "W", value_parser = positive, allow_hyphen_values = true)]
    pub roll_width: Option<f64>,
    /// What is added along each side of a seam [default: 0]
    #[arg(long, value_name = "A", value_parser = not_negative, allow_hyphen_values = true)]
    pub allowance: Option<f64>,
    /// What is added along free edges [default: as along seams]
    #[arg(long, value_name = "A", value_parser = not_negative, allow_hyphen_values = true)]
    pub edge_allowance: Option<f64>,
    /// By how many percent the panels are shrunk, since the cloth will stretch [default: 0,0]
    #[arg(long, value_name = "WARP%,WEFT%", value_parser = compensation, allow_hyphen_values = true)]
    pub compensation: Option<[f64; 2]>,
    /// The edge nearest to this point keeps its full length; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    pub ease: Vec<[f64; 3]>,
    /// The most that flattening may strain a panel, as in 0.5% or 0.005 [default: 0.5%]
    #[arg(long, value_name = "P", value_parser = share, allow_hyphen_values = true)]
    pub strain_limit: Option<f64>,
    /// The direction of the seams and the warp [default: whichever gives the fewest panels]
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    pub warp: Option<[f64; 3]>,
    /// Cut each surface into so many strips [default: the fewest that fit]
    #[arg(long, value_name = "N")]
    pub panels: Option<usize>,
    /// End a PDF with a model at 1 : N, to print and glue
    #[arg(long, value_name = "N", value_parser = positive, allow_hyphen_values = true)]
    pub model_scale: Option<f64>,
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
}
