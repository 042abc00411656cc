//! What single systems need before the window opens.

/// The program is built for the console, so that its subcommands print and are waited for. The window lets go of it, which
/// closes a console that was opened only for this process.
#[cfg(windows)]
#[allow(unsafe_code)]
pub fn prepared(options: eframe::NativeOptions) -> eframe::NativeOptions {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetConsoleProcessList(ids: *mut u32, capacity: u32) -> u32;
        safe fn FreeConsole() -> i32;
    }
    let mut ids = [0_u32; 2];
    // SAFETY: the buffer has the capacity that is stated.
    if unsafe { GetConsoleProcessList(ids.as_mut_ptr(), 2) } == 1 {
        FreeConsole();
    }
    options
}

/// The default menu would take Cmd+Q, and end the program without asking about unsaved work.
#[cfg(target_os = "macos")]
pub fn prepared(options: eframe::NativeOptions) -> eframe::NativeOptions {
    use winit::platform::macos::EventLoopBuilderExtMacOS;
    eframe::NativeOptions {
        event_loop_builder: Some(Box::new(|builder| _ = builder.with_default_menu(false))),
        ..options
    }
}

#[cfg(not(any(windows, target_os = "macos")))]
pub fn prepared(options: eframe::NativeOptions) -> eframe::NativeOptions {
    options
}
