#pragma once

#include "hopfline/report/words/document.hpp"

namespace hopfline::detail {

/// What is proved, in one sentence that is fit to quote. Empty unless the whole result is.
std::string statement_of(const RootsResult& result);
std::string statement_of(const Diagram& diagram);

/// The enclosures. `shown` holds indices of special points.
void add_proof(const RootsResult& result, Document& document);
void add_proof(const Diagram& diagram, const std::vector<std::size_t>& shown, Document& document);

}  // namespace hopfline::detail
