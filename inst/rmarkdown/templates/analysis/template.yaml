name: DeadOrGoneR analysis
description: Mortality with dispersal, from a file of life histories to curves, a life table and fates.
create_dir: false
