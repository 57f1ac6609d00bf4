#include "linkage.hpp"

bool hopfline::cli::can_load_libraries() { return true; }
