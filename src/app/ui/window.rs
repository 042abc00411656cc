//! Opens the native window, and explains why if it cannot be opened or ends badly.

use super::app::{App, Loss};
use crate::app::render::Gpu;
use eframe::egui;
use std::io::IsTerminal;
use std::path::PathBuf;

const APP_ID: &str = "soapfilm";
/// Desktops on Linux set one of these for a program that they start.
const LAUNCHER_VARIABLES: [&str; 3] = ["GIO_LAUNCHED_DESKTOP_FILE", "DESKTOP_STARTUP_ID", "XDG_ACTIVATION_TOKEN"];

/// Opens the window and returns when it closes. Where nobody would see an error printed, a message box shows it too.
pub fn run(files: Vec<PathBuf>) -> Result<(), String> {
    let is_launched = LAUNCHER_VARIABLES.iter().any(|name| std::env::var_os(name).is_some());
    show(files).inspect_err(|message| {
        if super::platform::has_lost_console() || (is_launched && !std::io::stderr().is_terminal()) {
            let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("Soapfilm");
            dialog.set_description(super::widgets::sentence(message)).show();
        }
    })
}

fn show(files: Vec<PathBuf>) -> Result<(), String> {
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png")).unwrap_or_default();
    let viewport = egui::ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_icon(icon)
        .with_inner_size([1240.0, 740.0])
        .with_min_inner_size([800.0, 500.0]);
    let (options, loss) =
        (super::platform::prepared(eframe::NativeOptions { viewport, ..Default::default() }), Loss::default());
    let create = |context: &eframe::CreationContext| {
        let recovery = eframe::storage_dir(APP_ID).map(|folder| folder.join("recovery"));
        Ok(Box::new(App::new(context, files, recovery.as_deref(), loss.clone())?) as Box<dyn eframe::App>)
    };
    // Drawing on a lost device can panic inside egui. Unwinding drops the app, which autosaves.
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        eframe::run_native("Soapfilm", options, Box::new(create))
    }));
    let advice = "Start Soapfilm again, and it offers to recover any unsaved work";
    match (loss.get(), outcome) {
        (Some(cause), _) => Err(format!(
            "the graphics device was lost ({cause}). {advice}. If it happens again, update the graphics driver, or set WGPU_BACKEND=gl"
        )),
        (_, Err(_)) => Err(format!("an internal error closed the window. {advice}")),
        (_, Ok(Err(eframe::Error::Wgpu(error)))) => {
            Err(format!("no graphics adapter can draw the window ({error}). {}", Gpu::ADVICE))
        }
        (_, Ok(Err(error))) => Err(format!(
            "the window cannot be opened, most likely for want of a display. Start Soapfilm from a desktop, \
             or use a subcommand, which needs none (see `soapfilm --help`). The system said: {error}"
        )),
        (_, Ok(Ok(()))) => Ok(()),
    }
}
