pub(super) struct Basic;
