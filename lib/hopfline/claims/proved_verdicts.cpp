#include "hopfline/claims/proved_verdicts.hpp"

#include "hopfline/claims/printed.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::detail {

bool is_proved(const std::string& text, Agreement verdict, const Computed& computed,
               const std::vector<std::size_t>& chosen) {
  if (!computed.enclosures) return false;
  const std::vector<ComplexEnclosure>& enclosures = *computed.enclosures;
  const std::optional<std::vector<PrintedNumber>> printed = read_numbers(text);
  if (const std::optional<int> sign = enclosures.empty() ? std::nullopt : read_sign(text)) {
    // Rounding to a double keeps a sign.
    const double low = *sign * read_double(enclosures[0][0].low).value_or(0);
    const double high = *sign * read_double(enclosures[0][0].high).value_or(0);
    return verdict == Agreement::agrees ? low > 0 && high > 0 : low < 0 && high < 0;
  }
  // A word is compared as it stands, and too few numbers differ.
  if (!printed || printed->size() != chosen.size()) return true;
  Agreement worst = Agreement::agrees;
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    const auto [value, unit] = (*printed)[k];
    const std::optional<Agreement> own = proved_agreement(value, unit, enclosures[chosen[k]]);
    if (own == Agreement::differs) return verdict == own;
    if (!own && verdict != Agreement::differs) return false;
    worst = std::max(worst, own.value_or(worst));
  }
  return worst == verdict;
}

}  // namespace hopfline::detail
