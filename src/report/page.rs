//! The HTML templates. They escape whatever they are given.

use std::io;

use minijinja::{Environment, Value};
use serde::Serialize;

const TEMPLATES: [(&str, &str); 5] = [
    ("base.html", include_str!("templates/base.html")),
    ("style.css", include_str!("templates/style.css")),
    ("cases.html", include_str!("templates/cases.html")),
    ("collection.html", include_str!("templates/collection.html")),
    ("collection.js", include_str!("templates/collection.js")),
];

pub(super) fn render(name: &str, context: impl Serialize) -> io::Result<String> {
    let mut environment = Environment::new();
    TEMPLATES
        .into_iter()
        .try_for_each(|(name, source)| environment.add_template(name, source))
        .map_err(io::Error::other)?;
    environment.add_global("tool", super::clock::TOOL);
    let page = environment
        .get_template(name)
        .and_then(|template| template.render(Value::from(minijinja::value::Serde(context))));
    page.map_err(io::Error::other)
}
