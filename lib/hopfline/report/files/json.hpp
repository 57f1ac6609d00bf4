#pragma once

#include <nlohmann/json.hpp>

#include "hopfline/report.hpp"

namespace hopfline::detail {

/// The document of `to_json`. A model with more than `most_states` has no states in its branches and no
/// samples.
nlohmann::ordered_json json_document(const Result& result, std::size_t most_states);

}  // namespace hopfline::detail
