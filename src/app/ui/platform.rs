//! What single systems need before the window opens.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_FREED_CONSOLE: AtomicBool = AtomicBool::new(false);

/// Whether the program was started from the desktop of Windows or macOS, so that what it prints goes nowhere.
pub fn has_lost_console() -> bool {
    // Launch Services names the bundle that it starts.
    let is_bundle = std::env::var("__CFBundleIdentifier").is_ok_and(|name| name.to_lowercase().contains("soapfilm"));
    HAS_FREED_CONSOLE.load(Relaxed) || is_bundle
}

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
        HAS_FREED_CONSOLE.store(FreeConsole() != 0, Relaxed);
    }
    options
}

/// The default menu would take Cmd+Q, and end the program without asking about unsaved work.
#[cfg(target_os = "macos")]
pub fn prepared(options: eframe::NativeOptions) -> eframe::NativeOptions {
    use winit::platform::macos::EventLoopBuilderExtMacOS;
    listen_to_finder();
    eframe::NativeOptions {
        event_loop_builder: Some(Box::new(|builder| _ = builder.with_default_menu(false))),
        ..options
    }
}

/// Finder sends documents to the application's delegate. That is winit's, which has no method for them and is not made
/// yet, so the method goes to the class that it inherits from, as an Objective-C category would put it.
#[cfg(target_os = "macos")]
#[allow(unsafe_code)]
fn listen_to_finder() {
    use objc2::runtime::{AnyObject, Imp, NSObject, Sel};
    use objc2::{ClassType, sel};
    use objc2_foundation::{NSArray, NSURL};

    type OpenUrls = extern "C-unwind" fn(&AnyObject, Sel, &AnyObject, &NSArray<NSURL>);
    extern "C-unwind" fn open_urls(_delegate: &AnyObject, _: Sel, _application: &AnyObject, urls: &NSArray<NSURL>) {
        for path in urls.to_vec().iter().filter_map(|url| url.path()) {
            super::arrivals::FROM_THE_SYSTEM.add(path.to_string().into());
        }
    }
    let class = std::ptr::from_ref(NSObject::class()).cast_mut();
    // SAFETY: the function and its encoding have the signature that NSApplicationDelegate gives this selector.
    unsafe {
        let method = std::mem::transmute::<OpenUrls, Imp>(open_urls);
        objc2::ffi::class_addMethod(class, sel!(application:openURLs:), method, c"v@:@@".as_ptr());
    }
}

#[cfg(not(any(windows, target_os = "macos")))]
pub fn prepared(options: eframe::NativeOptions) -> eframe::NativeOptions {
    options
}
