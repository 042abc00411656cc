//! The Sun page: the time, the shade of each area, and the place.

use crate::app::editor::{Command, DayOfShade, Editor, HOUSE, Request, Shape, Toggle, Tool, sky};
use crate::app::ui::menus::{button, main_button};
use crate::app::ui::widgets::{bare_slider, field, figure, grid, note, sentence};
use crate::geometry::math::{parse_number, significant};
use crate::solve::sun::{Day, PLACES, Sun, describe_time, parse_time};
use eframe::egui::{self, Color32, Rect, Sense, pos2, vec2};

/// A slider sets the time to five minutes.
const TIME_STEP: f64 = 1.0 / 12.0;
const GRAPH_HEIGHT: f32 = 30.0;

pub fn show(ui: &mut egui::Ui, editor: &mut Editor, commands: &mut Vec<Command>) {
    if !editor.document().has_visible_surface() {
        ui.weak("Nothing casts a shadow yet. Tape Survey, in the toolbar, makes a sail.");
        return;
    }
    let mut sun = editor.document().aids.sun.unwrap_or_default();
    let is_sliding =
        egui::Grid::new("sun").num_columns(3).spacing([6.0, 3.0]).show(ui, |ui| settings(ui, &mut sun)).inner;
    ui.collapsing("Coordinates and clocks", |ui| grid(ui, "coordinates", |ui| coordinates(ui, &mut sun)));
    editor.tasks.sunshine.set(&mut editor.state, sun, is_sliding);
    if let Some(doubt) = sun.doubt() {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(&doubt));
    }
    ui.separator();
    ui.horizontal(|ui| {
        let has_hours = editor.viewport.display.has(Toggle::ShadeHours);
        for (hours, label) in [(false, "Shadows Now"), (true, "Hours of Shade")] {
            if ui.add(egui::Button::new(label).selected(has_hours == hours)).clicked() {
                editor.viewport.display.set(Toggle::ShadeHours, hours);
            }
        }
    });
    areas(ui, editor);
    ui.horizontal(|ui| {
        ui.weak("Mark an area");
        for (shape, label) in [(Shape::Rectangle, "Two Corners"), (Shape::Polyline, "Outline")] {
            button(ui, Command::Use(Tool::Draw(shape)), label, editor, commands);
        }
    });
    button(ui, Command::Ask(Request::Template(HOUSE)), "Add a House…", editor, commands);
    ui.separator();
    main_button(ui, Command::Ask(Request::ExportPicture), "Export Picture…", editor, commands);
    note(
        ui,
        "The sky is clear, and fabric counts as opaque. Masts cast shadows in the picture, but not in the figures.",
    );
}

/// Returns whether a slider is being dragged.
fn settings(ui: &mut egui::Ui, sun: &mut Sun) -> bool {
    ui.spacing_mut().slider_width = 128.0;
    ui.weak("Time").on_hover_text("By the clocks of the place");
    let mut is_sliding = bare_slider(ui, "Time", &mut sun.time, [0.0, 24.0], TIME_STEP);
    sun.time =
        field(ui, "Time value", &describe_time(sun.time), "", 88.0, |text| parse_time(text).ok()).unwrap_or(sun.time);
    ui.end_row();

    ui.weak("Date");
    let mut day = f64::from(sun.date.ordinal());
    is_sliding |= bare_slider(ui, "Date", &mut day, [1.0, sun.date.days_in_year().into()], 1.0);
    sun.date = sun.date.with_ordinal(day as u16);
    sun.date = field(ui, "Date value", &sun.date.to_string(), "", 88.0, |text| text.parse().ok()).unwrap_or(sun.date);
    ui.end_row();
    ui.label("");
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x = 4.0;
        for (month, name) in [(3, "Mar"), (6, "Jun"), (9, "Sep"), (12, "Dec")] {
            let date = sun.date.in_month(month);
            ui.selectable_value(&mut sun.date, date, name);
        }
    });
    ui.end_row();

    ui.weak("North").on_hover_text("How far true north lies clockwise from the green Y axis, as seen from above");
    is_sliding |= bare_slider(ui, "North", &mut sun.north, [-180.0, 180.0], 1.0);
    let read = |text: &str| parse_number(text.trim().trim_end_matches('°')).filter(|degrees| degrees.abs() <= 360.0);
    sun.north =
        field(ui, "North value", &format!("{}°", significant(sun.north, 6)), "", 88.0, read).unwrap_or(sun.north);
    ui.end_row();

    let label = ui.weak("Place");
    let known = sun.place_name();
    let list = egui::ComboBox::from_id_salt("place").selected_text(known.unwrap_or("By coordinates"));
    let list = list.width(128.0).height(420.0).show_ui(ui, |ui| {
        for (name, place) in PLACES {
            if ui.selectable_label(known == Some(name), name).clicked() {
                [sun.latitude, sun.longitude, sun.utc_offset] = place;
            }
        }
    });
    list.response.labelled_by(label.id);
    ui.weak(format!("UTC{:+}", sun.utc_offset)).on_hover_text("A place comes with its summer time; change that below");
    ui.end_row();
    is_sliding
}

fn coordinates(ui: &mut egui::Ui, sun: &mut Sun) {
    let rows = [
        ("Latitude", &mut sun.latitude, -90.0..=90.0, "° north"),
        ("Longitude", &mut sun.longitude, -180.0..=180.0, "° east"),
        ("Clocks", &mut sun.utc_offset, -12.0..=14.0, "h after UTC"),
    ];
    for (name, value, range, unit) in rows {
        ui.weak(name);
        ui.horizontal(|ui| {
            let read = |text: &str| parse_number(text).filter(|number| range.contains(number));
            *value = field(ui, &format!("{name} value"), &significant(*value, 8), "", 70.0, read).unwrap_or(*value);
            ui.label(unit);
        });
        ui.end_row();
    }
}

fn areas(ui: &mut egui::Ui, editor: &Editor) {
    let sunshine = &editor.tasks.sunshine;
    let Some(moment) = sunshine.moment() else { return drop(ui.weak("Casting shadows…")) };
    let (site, unit) = (&moment.site, editor.document().units.symbol());
    let [azimuth, elevation] = site.sun.angles();
    let text = if elevation > 0.0 { format!("{elevation:.1}° high, at {azimuth:.0}°") } else { "down".into() };
    grid(ui, "angles", |ui| figure(ui, "The sun is", "Its elevation, and its bearing clockwise from north", text));
    if site.areas.is_empty() {
        ui.weak("Mark a patio on the ground, to read how much of it is shaded. Any closed, level curve will do.");
    }
    if let Some(Err(reason)) = sunshine.day() {
        ui.colored_label(ui.visuals().warn_fg_color, sentence(reason));
    }
    let shade = sunshine.day().and_then(|day| day.as_ref().ok());
    for (index, area) in site.areas.iter().enumerate() {
        ui.add(
            egui::Label::new(
                egui::RichText::new(format!("{}, {} {unit}²", area.name, significant(area.size(), 3))).strong(),
            )
            .truncate(),
        );
        let day = shade.and_then(|shade| Some((shade, shade.shares.get(index)?)));
        grid(ui, &format!("area {index}"), |ui| {
            let now = moment.shares.get(index).map_or("dark".into(), |share| format!("{:.0}%", 100.0 * share));
            figure(ui, "Shaded now", "The share of the area that the sun does not reach", now);
            let hours =
                day.map(|(shade, shares)| format!("{:.1} h of {:.1} h", Day::hours(shares), shade.day.daylight()));
            figure(ui, "Over the day", "For how long a point of it is shaded, on average", hours.unwrap_or("…".into()));
        });
        graph(ui, day, site.sun.time);
    }
}

/// The shaded share from sunrise to sunset, with a line at the `time`.
fn graph(ui: &mut egui::Ui, day: Option<(&DayOfShade, &Vec<f64>)>, time: f64) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), GRAPH_HEIGHT + 14.0), Sense::hover());
    let (painter, plot) = (ui.painter_at(rect), rect.with_max_y(rect.top() + GRAPH_HEIGHT));
    painter.rect_filled(plot, 2, ui.visuals().extreme_bg_color);
    let Some((shade, shares)) = day else { return };
    let [first, .., last] = shade.day.times[..] else { return };
    let x =
        |time: f64| plot.left() + plot.width() * ((time - first + 0.5 * Day::STEP) / (last - first + Day::STEP)) as f32;
    let [r, g, b] = sky::shade_colour(0.65);
    for (&middle, share) in shade.day.times.iter().zip(shares) {
        let top = pos2(x(middle - 0.5 * Day::STEP), plot.bottom() - GRAPH_HEIGHT * *share as f32);
        painter.rect_filled(
            Rect::from_min_max(top, pos2(x(middle + 0.5 * Day::STEP), plot.bottom())),
            0,
            Color32::from_rgb(r, g, b),
        );
    }
    for hour in (0..24).step_by(3).map(f64::from).filter(|hour| (first + 0.7..last - 0.7).contains(hour)) {
        let (font, colour) = (egui::FontId::proportional(10.0), ui.visuals().weak_text_color());
        painter.text(pos2(x(hour), rect.bottom()), egui::Align2::CENTER_BOTTOM, describe_time(hour), font, colour);
    }
    painter.vline(x(time), plot.y_range(), (2.0, ui.visuals().warn_fg_color));
}
