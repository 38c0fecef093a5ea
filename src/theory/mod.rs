//! Each statement of the paper as a function that returns both sides of its inequality.
