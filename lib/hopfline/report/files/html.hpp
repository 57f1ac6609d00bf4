#pragma once

#include "hopfline/report/figures/figure.hpp"
#include "hopfline/report/words/document.hpp"

namespace hopfline::detail {

/// One page that needs no other file and no network.
std::string report_page(const Summary& summary, const Document& findings, const std::vector<Figure>& figures,
                        const ReportOptions& options);

}  // namespace hopfline::detail
