"""First-order NLIN: a link's geometry, its Monte-Carlo integrals, and their weights. See docs/model.md."""
