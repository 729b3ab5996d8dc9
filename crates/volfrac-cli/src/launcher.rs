//! Whether mpirun started this process, as far as the environment tells.

/// The variables in which launchers give the number of ranks, and the rank of this process.
const VARIABLES: [[&str; 2]; 4] = [
    ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"],
    ["PMI_SIZE", "PMI_RANK"],
    ["MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"],
    ["SLURM_STEP_NUM_TASKS", "PMIX_RANK"],
];

/// One of several processes that were started together.
#[derive(Clone, Copy)]
pub struct Launch {
    pub size: usize,
    pub rank: usize,
}

fn variable(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.parse().ok()
}

impl Launch {
    pub fn detect() -> Option<Self> {
        let launch = VARIABLES
            .iter()
            .find_map(|[size, rank]| Some(Self { size: variable(size)?, rank: variable(rank)? }));
        launch.filter(|launch| launch.size > 1)
    }

    /// This rank's share of the cores that it may run on.
    #[cfg(feature = "mpi")]
    pub fn threads(self) -> usize {
        let neighbours =
            variable("OMPI_COMM_WORLD_LOCAL_SIZE").or_else(|| variable("MPI_LOCALNRANKS"));
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        (cores / neighbours.unwrap_or(self.size).max(1)).max(1)
    }
}
