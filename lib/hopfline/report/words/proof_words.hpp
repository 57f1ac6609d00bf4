#pragma once

#include "hopfline/report/words/document.hpp"

namespace hopfline::detail {

/// What is proved, in one sentence that is fit to quote. Empty unless the whole result is.
std::string statement_of(const RootsResult& result);
std::string statement_of(const Diagram& diagram);

/// The enclosures, and that sentence. `labels` are those of the special points to show.
void add_proof(const RootsResult& result, Document& document);
void add_proof(const Diagram& diagram, const std::vector<std::string>& labels, Document& document);

}  // namespace hopfline::detail
