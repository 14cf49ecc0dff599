//! A part is one array that an operation takes or gives.

/// What a part's numbers are. The adapters check units and labels by it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number,
    /// It may have any unit.
    Vector,
    Quaternion,
    Angle,
    Rate,
    /// A bool to Python, and 0 or 1 to a kernel.
    Flag,
}

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) name: &'static str,
    /// The shape of one row's worth.
    pub(super) shape: &'static [usize],
    pub(super) kind: Kind,
}

impl Part {
    pub(super) const fn new(name: &'static str, shape: &'static [usize], kind: Kind) -> Self {
        Self { name, shape, kind }
    }

    #[inline(always)]
    pub(super) fn is_flag(&self) -> bool {
        self.kind == Kind::Flag
    }

    /// The fields of the façade's own `Part`.
    pub(super) fn fields(&self) -> (&'static str, &'static [usize], &'static str) {
        let kind = match self.kind {
            Kind::Number => "number",
            Kind::Vector => "vector",
            Kind::Quaternion => "quaternion",
            Kind::Angle => "angle",
            Kind::Rate => "rate",
            Kind::Flag => "flag",
        };
        (self.name, self.shape, kind)
    }
}
