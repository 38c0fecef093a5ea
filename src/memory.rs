//! Asking for memory before it is needed, so that a cap on it gives an error and not an abort.

/// The address space that the allocator sets aside for two threads.
pub(crate) const BYTES_FOR_THREADS: usize = 150 << 20;

/// Whether the system grants so many more bytes. They are not touched, so asking costs nothing.
pub(crate) fn has_room(bytes: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let is_granted = room.try_reserve_exact(bytes).is_ok();
    drop(std::hint::black_box(room));
    is_granted
}
