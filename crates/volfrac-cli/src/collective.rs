//! Numbers between ranks. All ranks call these together.

use volfrac::ranks::Communicator;

/// Sends `outgoing[r]` to each rank `r`, and returns what each sent here.
pub fn exchange(ranks: &impl Communicator, outgoing: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let encode = |values: &Vec<f64>| values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let decode = |bytes: Vec<u8>| {
        bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect()
    };
    ranks.exchange(outgoing.iter().map(encode).collect()).into_iter().map(decode).collect()
}

pub fn sum_over_ranks(ranks: &impl Communicator, value: f64) -> f64 {
    exchange(ranks, &vec![vec![value]; ranks.size()]).concat().iter().sum()
}

/// On rank 0, the values of all ranks in their order; elsewhere nothing.
pub fn gather(ranks: &impl Communicator, values: Vec<f64>) -> Vec<f64> {
    let mut outgoing = vec![Vec::new(); ranks.size()];
    outgoing[0] = values;
    exchange(ranks, &outgoing).concat()
}
