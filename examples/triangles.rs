//! Pulls the triangles of a small graph from libsge.so in batches.
//!
//!     rustc --edition 2021 triangles.rs -C link-args="$(sge-cffi config --libs)" && ./triangles

use std::ffi::{c_char, c_int, c_void, CStr};
use std::ptr::{null, null_mut};

const SGE_OK: c_int = 0;
const SGE_RUNNING: c_int = 1;
const SGE_OPTION_UNIQUE: c_int = 1;

type Handle = *mut c_void;

#[link(name = "sge")]
extern "C" {
    fn sge_status_message(status: c_int) -> *const c_char;
    fn sge_graph_from_csr(
        nodes: u32,
        indptr: *const u64,
        indices: *const u32,
        labels: *const u32,
        edge_labels: *const u32,
        flags: u32,
        graph: *mut Handle,
    ) -> c_int;
    fn sge_graph_free(graph: Handle);
    fn sge_search_new(pattern: Handle, target: Handle, search: *mut Handle) -> c_int;
    fn sge_search_set(search: Handle, option: c_int, value: i64) -> c_int;
    fn sge_search_next(
        search: Handle,
        matches: *mut u32,
        capacity: usize,
        wait_ns: i64,
        delivered: *mut usize,
    ) -> c_int;
    fn sge_search_free(search: Handle);
}

fn check(status: c_int) -> Result<(), String> {
    if status == SGE_OK {
        return Ok(());
    }
    let message = unsafe { CStr::from_ptr(sge_status_message(status)) };
    Err(message.to_string_lossy().into_owned())
}

struct Graph {
    handle: Handle,
    nodes: usize,
}

impl Graph {
    /// An undirected graph. Row `u` lists neighbours of node `u`.
    fn new(rows: &[&[u32]]) -> Result<Graph, String> {
        let mut indptr = vec![0];
        let mut indices = Vec::new();
        for row in rows {
            indices.extend_from_slice(row);
            indptr.push(indices.len() as u64);
        }
        let (nodes, mut handle) = (rows.len(), null_mut());
        let (indptr, indices) = (indptr.as_ptr(), indices.as_ptr());
        check(unsafe {
            sge_graph_from_csr(
                nodes as u32,
                indptr,
                indices,
                null(),
                null(),
                0,
                &mut handle,
            )
        })?;
        Ok(Graph { handle, nodes })
    }
}

impl Drop for Graph {
    fn drop(&mut self) {
        unsafe { sge_graph_free(self.handle) }
    }
}

struct Search(Handle);

impl Drop for Search {
    fn drop(&mut self) {
        unsafe { sge_search_free(self.0) }
    }
}

/// Visits one match of each class under the symmetries of a pattern that is not empty.
fn each_unique_match(
    pattern: &Graph,
    target: &Graph,
    mut visit: impl FnMut(&mut [u32]),
) -> Result<(), String> {
    const CAPACITY: usize = 1024;
    let mut search = Search(null_mut());
    check(unsafe { sge_search_new(pattern.handle, target.handle, &mut search.0) })?;
    check(unsafe { sge_search_set(search.0, SGE_OPTION_UNIQUE, 1) })?;
    let mut batch = vec![0; CAPACITY * pattern.nodes];
    loop {
        let mut rows = 0;
        let status =
            unsafe { sge_search_next(search.0, batch.as_mut_ptr(), CAPACITY, -1, &mut rows) };
        // The call that ends the search may deliver matches too.
        batch
            .chunks_mut(pattern.nodes)
            .take(rows)
            .for_each(&mut visit);
        if status != SGE_RUNNING {
            return check(status);
        }
    }
}

fn main() -> Result<(), String> {
    let names = ['a', 'b', 'c', 'd', 'e'];
    let triangle = Graph::new(&[&[1, 2], &[2], &[]])?;
    let kite = Graph::new(&[&[1, 2], &[2, 3], &[3], &[4], &[]])?;
    let mut count = 0;
    each_unique_match(&triangle, &kite, |nodes| {
        nodes.sort();
        let [u, v, w] = [0, 1, 2].map(|i| names[nodes[i] as usize]);
        println!("triangle {u} {v} {w}");
        count += 1;
    })?;
    println!("{count} in all");
    Ok(())
}
