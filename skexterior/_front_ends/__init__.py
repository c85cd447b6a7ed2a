"""Pipeline steps that compute persistence diagrams."""
