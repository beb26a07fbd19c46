// Without a detours block, everyone keeps to their route.

const HAS_DETOURS = false;

fn aim_detour(lookout: Lookout) -> f32 { return 0.0; }
