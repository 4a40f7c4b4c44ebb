/* release_1_0.c defines the symbols of the first node. */
ADVFE_1.0 {
local:
    former_*;
};

ADVFE_1.1 {
global:
    __advfe*;
} ADVFE_1.0;
