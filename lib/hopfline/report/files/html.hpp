#pragma once

#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/words/document.hpp"

namespace hopfline::detail {

/// The answer in words, and the warnings that qualify it.
std::string answer_element(const Summary& summary, const Findings& findings);

/// One page that needs no other file and no network.
std::string report_page(const Summary& summary, const Findings& findings, const std::vector<Figure>& figures,
                        const ReportOptions& options);

}  // namespace hopfline::detail
