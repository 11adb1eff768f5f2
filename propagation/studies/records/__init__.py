"""Rows of measurements or profiles, and the tables of results that are made from them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_frames": ["as_profile_series", "as_record", "as_weather", "is_frame"],
        "_record": ["Record", "nearest_in_time", "picked", "results_beside"],
        "_series": ["ProfileSeries", "effects_table", "flagged_effects", "result_table"],
        "_statistics": ["PERCENTILES", "group_labels", "percentile_table", "percentiles"],
        "_weather": [
            "Site",
            "VARIABLES",
            "Weather",
            "column_values",
            "lacking_for_sun",
            "row_flags",
            "site_values",
            "sun_over",
        ],
    },
)
