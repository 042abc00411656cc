use crate::formats::{self, FileError, Opened};
use crate::solve::Method;
use clap::{Args, Parser};
use std::path::PathBuf;

/// Drag a boundary and a true minimal surface follows, as an exact spline.
#[derive(Parser)]
#[command(name = "soapfilm", version, args_conflicts_with_subcommands = true)]
#[command(after_help = "Exit codes: 0 done; 1 unusable input or output; 2 wrong usage; 3 goal not reached, or no such film")]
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
    /// Report area, curvature and kinks
    Analyze(Input),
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
}

impl Input {
    pub fn open(&self) -> Result<Opened, FileError> {
        formats::open(&self.path)
    }
}

#[derive(Args)]
pub struct SolveArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// How to fill the boundary
    #[arg(long, value_enum, default_value_t, value_name = "M")]
    pub method: Method,
    /// How far the result may lie from the true film, in the document's units [default: 1e-4 of the boundary's diagonal]
    #[arg(long, value_name = "D", value_parser = positive, allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
    /// Keep degrees and knots, or mesh topology; only move the free points
    #[arg(long)]
    pub keep_net: bool,
    /// With the piecewise method: write the polynomial pieces, not the NURBS fitted to them
    #[arg(long)]
    pub keep_pieces: bool,
    /// The film's constant mean curvature; positive bulges upward or, on a tube, outward
    #[arg(long, value_name = "H", value_parser = finite, allow_hyphen_values = true, default_value_t = 0.0)]
    pub mean_curvature: f64,
}

#[derive(Args)]
pub struct ConvertArguments {
    #[command(flatten)]
    pub input: Input,
    /// The file to write; its extension picks the format
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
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
    pub shading: crate::render::Shading,
    /// Draw contours of equal Gaussian curvature
    #[arg(long)]
    pub contours: bool,
    /// Width and height in pixels, each from 16 to 8192
    #[arg(long, value_name = "WxH", default_value = "1600x1000", value_parser = image_size)]
    pub size: [u32; 2],
}

fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| "expected a number, such as 0.5 or 1e-3".into())
}

fn positive(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|&number| number > 0.0).ok_or_else(|| "expected a number above zero".into())
}

fn image_size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (16..=8192).contains(side));
    let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| "expected WxH, each from 16 to 8192, such as 1600x1000".into())
}
