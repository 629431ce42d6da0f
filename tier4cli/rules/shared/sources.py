"""The sources of the rules and their settings: as they are cited, and in full."""

APOSTOLAKI = "Apostolaki and Hillary (2009)"
CAMPBELL = "Campbell et al."
CAT3ADVICE = "cat3advice 0.1.1"
HORDYK = "Hordyk et al. (2015)"
LITTLE = "Little et al. (2011)"
RATPACK = "ratpackR"
"""Its script `runDynTier4onRTMB.R`. The Windows script has another ramp: see `dynamic_tier4/equations.py`."""
SPORCIC = "Sporcic (2023)"
YOURS = "Your stock"

REFERENCES = {
    APOSTOLAKI: (
        "Apostolaki, P. and Hillary, R. (2009). Harvest control rules in the context of fishery-independent "
        "management of fish stocks. Aquatic Living Resources 22."
    ),
    CAMPBELL: (
        "Campbell, R.A., Prince, J.D., Davies, C.R., Dowling, N.A. and Kolody, D.S. An empirical decision "
        "tree-based harvest strategy for in-country management of a shared pelagic resource."
    ),
    CAT3ADVICE: (
        "cat3advice 0.1.1 (shfischer/cat3advice). An R package that follows the guidelines of the International "
        "Council for the Exploration of the Sea (ICES) for data-limited stocks."
    ),
    HORDYK: (
        "Hordyk, A.R., Loneragan, N.R. and Prince, J.D. (2015). An evaluation of an iterative harvest strategy "
        "for data-poor fisheries using the length-based spawning potential ratio assessment methodology. "
        "Fisheries Research."
    ),
    LITTLE: (
        "Little, L.R., Wayte, S.E., Tuck, G.N., Smith, A.D.M., Klaer, N., Haddon, M., Punt, A.E., Thomson, R., "
        "Day, J. and Fuller, M. (2011). Development and evaluation of a cpue-based harvest control rule for the "
        "southern and eastern scalefish and shark fishery of Australia. ICES Journal of Marine Science 68: "
        "1699–1705."
    ),
    RATPACK: (
        "ratpackR. An R package by A.E. Punt, with the equations of Dynamic Tier 4 (Bessell-Browne, Punt, Sporcic, "
        "Tuck and Little, 2024). We have not seen that report."
    ),
    SPORCIC: (
        "Sporcic, M. (2023). Draft Tier 4 assessments for selected SESSF species (data to 2022). Technical paper "
        "presented to the SERAG, 26–27 September 2023. CSIRO Environment, Hobart."
    ),
}
