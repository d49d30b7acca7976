// Dash loads this one script; it loads the modules, which Dash's callbacks then reach through the promise.
window.nlin = import("./js/main.js");
