#pragma once

#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/words/document.hpp"

namespace hopfline::detail {

/// The answer in words, and the warnings that qualify it.
std::string answer_element(const Summary& summary, const Findings& findings);

/// For a notebook: the answer and the first figure, with the tables folded away.
std::string report_element(const Result& result, const std::vector<Figure>& figures);

/// One page that needs no other file and no network.
std::string report_page(const Summary& summary, const Findings& findings, const std::vector<Figure>& figures,
                        const ReportOptions& options);

}  // namespace hopfline::detail
