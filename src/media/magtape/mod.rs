pub(super) static FORMATS: &[&dyn super::Format] = &[];
