//! Runs jobs side by side, each on the thread that has its data in cache.
//!
//! Fetching a line from another core's cache can take longer than fetching it from memory. So jobs
//! are given to numbered threads, where a pool would hand them to whichever is free.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// A thread sleeps once it has waited this long. The pool's own threads sleep far sooner, and would
/// have to be woken several times in each tick.
const LINGERING: Duration = Duration::from_millis(1);

type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// The jobs of some threads, of which the caller's is the first.
pub struct Crew<'a> {
    /// Empty if the caller is alone.
    jobs: Vec<Vec<Job<'a>>>,
}

impl<'a> Crew<'a> {
    /// A crew of so many threads of the current pool.
    pub fn new(threads: usize) -> Self {
        let lists = if threads > 1 { threads } else { 0 };
        Self {
            jobs: (0..lists).map(|_| Vec::new()).collect(),
        }
    }

    /// Gives a thread a job. A caller that is alone does it at once.
    pub fn give(&mut self, thread: usize, job: impl FnOnce() + Send + 'a) {
        match self.jobs.get_mut(thread) {
            Some(jobs) => jobs.push(Box::new(job)),
            None => job(),
        }
    }

    /// Returns when all jobs are done. Those of a thread that is late go to one that has finished.
    pub fn work(self) {
        let threads = self.jobs.len();
        if threads == 0 {
            return;
        }

        let leader = rayon::current_thread_index().unwrap_or(0);
        let lists: Vec<_> = self.jobs.into_iter().map(Some).map(Mutex::new).collect();
        let lists_left = AtomicUsize::new(threads);
        let take_part = || {
            let pool = rayon::current_num_threads();
            let own = (rayon::current_thread_index().unwrap_or(leader) + pool - leader) % pool;
            for thread in (own..own + threads).map(|thread| thread % threads) {
                let jobs = lists[thread].lock().ok().and_then(|mut jobs| jobs.take());
                if let Some(jobs) = jobs {
                    jobs.into_iter().for_each(|job| job());
                    lists_left.fetch_sub(1, Ordering::Relaxed);
                }
            }
        };
        rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| take_part()));
            take_part();
            let started = Instant::now();
            while lists_left.load(Ordering::Relaxed) > 0 && started.elapsed() < LINGERING {
                std::hint::spin_loop();
            }
        });
    }
}

/// Takes the pool's work for as long as some keeps coming.
pub fn linger() {
    let mut last_work = Instant::now();
    while last_work.elapsed() < LINGERING {
        match rayon::yield_now() {
            Some(rayon::Yield::Executed) => last_work = Instant::now(),
            _ => std::hint::spin_loop(),
        }
    }
}

/// Does two jobs, on two threads if the run has them.
pub fn side_by_side<A: Send, B: Send>(
    is_parallel: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if is_parallel {
        rayon::join(first, second)
    } else {
        (first(), second())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_job_is_done_once_and_in_its_order_with_more_or_fewer_threads_than_planned() {
        for (pool, threads) in [(1, 1), (1, 3), (2, 2), (4, 2), (3, 5)] {
            let done: Vec<Mutex<Vec<usize>>> = (0..threads).map(|_| Mutex::default()).collect();
            let pool = rayon::ThreadPoolBuilder::new().num_threads(pool).build();
            pool.unwrap().install(|| {
                let mut crew = Crew::new(threads);
                for job in 0..3 * threads {
                    let done = &done[job % threads];
                    crew.give(job % threads, move || {
                        done.lock().unwrap().push(job / threads)
                    });
                }
                crew.work();
            });
            assert!(done.iter().all(|jobs| *jobs.lock().unwrap() == [0, 1, 2]));
        }
    }
}
