//! The HTML templates. They escape whatever they are given.

use std::io;
use std::sync::LazyLock;

use minijinja::{Environment, Value};
use serde::Serialize;

const TEMPLATES: [(&str, &str); 7] = [
    ("base.html", include_str!("templates/base.html")),
    ("style.css", include_str!("templates/style.css")),
    ("parts.html", include_str!("templates/parts.html")),
    ("cases.html", include_str!("templates/cases.html")),
    ("case.html", include_str!("templates/case.html")),
    ("collection.html", include_str!("templates/collection.html")),
    ("collection.js", include_str!("templates/collection.js")),
];

static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(|| {
    let mut environment = Environment::new();
    for (name, source) in TEMPLATES {
        let added = environment.add_template(name, source);
        added.expect("the tests of both reports parse every template");
    }
    environment.add_global("tool", super::clock::TOOL);
    environment.add_filter("counted", |count: usize, noun: &str| {
        super::counted(count, noun)
    });
    environment
});

/// Fills in the template of this name.
pub(super) fn render(name: &str, context: impl Serialize) -> io::Result<String> {
    let template = ENVIRONMENT.get_template(name).map_err(io::Error::other)?;
    let context = Value::from(minijinja::value::Serde(context));
    template.render(context).map_err(io::Error::other)
}
