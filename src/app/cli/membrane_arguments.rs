//! The flags of the subcommands that cut a membrane, load it and report on it.

use super::input::{Input, Writing};
use super::values::{cloth, compensation, direction, finite, hem, not_negative, pair, positive, share, warp};
use crate::model::document::Document;
use crate::solve::loads::{Cloth, Warp};
use crate::solve::pattern::{Hem, PatternOptions};
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct CuttingArguments {
    /// In the document's units. Patterns need it, unless the document has one saved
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
    /// The most that flattening may strain a panel, as in 0.5% or 0.005 [default: 0.5%]
    #[arg(long, value_name = "P", value_parser = share, allow_hyphen_values = true)]
    pub strain_limit: Option<f64>,
    /// The direction of the seams and the warp [default: whichever gives the fewest panels]
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    pub warp: Option<[f64; 3]>,
    /// Cut each surface into so many strips [default: the fewest that fit]
    #[arg(long, value_name = "N")]
    pub panels: Option<usize>,
    /// Finish a membrane's edge as a hem, pocket, webbing or keder. EDGE is its name, or cables, or rigid; may be repeated
    #[arg(long, value_name = "EDGE,FINISH,ALLOWANCE", value_parser = hem)]
    pub hem: Vec<Hem>,
}

impl CuttingArguments {
    /// A flag overrules what the document has saved. `None` if neither gives a roll's width.
    pub fn options(&self, document: &Document) -> Option<PatternOptions> {
        let fresh = self
            .roll_width
            .map(|width| PatternOptions { warp: document.stressed_warp(), ..PatternOptions::new(width) });
        Some(self.over(document.cutting.clone().or(fresh)?))
    }

    pub fn over(&self, saved: PatternOptions) -> PatternOptions {
        PatternOptions {
            roll_width: self.roll_width.unwrap_or(saved.roll_width),
            allowance: self.allowance.unwrap_or(saved.allowance),
            edge_allowance: self.edge_allowance.or(saved.edge_allowance),
            compensation: self.compensation.unwrap_or(saved.compensation),
            strain_limit: self.strain_limit.unwrap_or(saved.strain_limit),
            warp: self.warp.or(saved.warp),
            panels: self.panels.or(saved.panels),
            hems: [saved.hems, self.hem.clone()].concat(),
        }
    }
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
    #[command(flatten)]
    pub cutting: CuttingArguments,
    /// The edge nearest to this point keeps its full length; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = direction, allow_hyphen_values = true)]
    pub ease: Vec<[f64; 3]>,
    /// End a PDF with a model at 1 : N, to print and glue
    #[arg(long, value_name = "N", value_parser = positive, allow_hyphen_values = true)]
    pub model_scale: Option<f64>,
}

#[derive(Args)]
pub struct ReportArguments {
    #[command(flatten)]
    pub input: Input,
    /// The PDF to write. Its name is that of the job
    #[arg(short, long, value_name = "OUT.pdf")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    #[command(flatten)]
    pub cutting: CuttingArguments,
}

#[derive(Args)]
pub struct LoadArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write: .soapfilm, which keeps the case; .csv for the schedule; or .obj, .ply or .stl for the deflected mesh
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
    /// The cloth's stiffnesses in kN/m, and its Poisson's ratio. It is needed unless the document has one saved
    #[arg(long, value_name = "WARP,WEFT,POISSON,SHEAR", value_parser = cloth, allow_hyphen_values = true)]
    pub fabric: Option<Cloth>,
    /// EA in kN. It is needed if there are cables, unless the document has one saved
    #[arg(long, value_name = "EA", value_parser = positive, allow_hyphen_values = true)]
    pub cable_stiffness: Option<f64>,
    /// The warp's direction, or radial [default: as saved; or radial on cones, else along the saved seams, else 1,0,0]
    #[arg(long, value_name = "X,Y,Z", value_parser = warp, allow_hyphen_values = true)]
    pub warp: Option<Warp>,
    /// Wind in kN/m², along the upward normal; a negative one presses down
    #[arg(long, value_name = "P", value_parser = finite, allow_hyphen_values = true)]
    pub uplift: Option<f64>,
    /// Snow in kN/m² of the plan
    #[arg(long, value_name = "S", value_parser = not_negative, allow_hyphen_values = true)]
    pub snow: Option<f64>,
    /// Add the weight of the cloth in kg/m², and of the cables in kg/m
    #[arg(long, value_name = "CLOTH,CABLE", value_parser = pair, allow_hyphen_values = true)]
    pub self_weight: Option<[f64; 2]>,
    /// Multiply the wind on the film of this name; may be repeated
    #[arg(long, value_name = "NAME=C", value_parser = super::values::named_factor)]
    pub coefficient: Vec<(String, f64)>,
    /// Multiply the wind by C within R of a point; may be repeated
    #[arg(long, value_name = "X,Y,Z,R,C", value_parser = super::values::zone, allow_hyphen_values = true)]
    pub zone: Vec<crate::solve::loads::Zone>,
    /// Make the case a combination, with this factor on a saved case; may be repeated
    #[arg(long, value_name = "NAME=F", value_parser = super::values::named_factor)]
    pub combine: Vec<(String, f64)>,
    /// The case's name. It takes the place of a saved one of that name, or, with no loads given, picks that [default: Load]
    #[arg(long, value_name = "NAME")]
    pub case: Option<String>,
    /// The cloth's strength in kN/m
    #[arg(long, value_name = "WARP,WEFT", value_parser = pair, allow_hyphen_values = true)]
    pub fabric_strength: Option<[f64; 2]>,
    /// In kN
    #[arg(long, value_name = "F", value_parser = positive, allow_hyphen_values = true)]
    pub cable_strength: Option<f64>,
    /// In kN
    #[arg(long, value_name = "F", value_parser = positive, allow_hyphen_values = true)]
    pub anchor_strength: Option<f64>,
    /// The safety factors of the cloth, and of cables, members and anchors [default: 5,2]
    #[arg(long, value_name = "CLOTH,STEEL", value_parser = pair, allow_hyphen_values = true)]
    pub safety: Option<[f64; 2]>,
}
