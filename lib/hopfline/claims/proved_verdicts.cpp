#include "hopfline/claims/proved_verdicts.hpp"

#include <algorithm>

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
  // One number that is certainly as bad as the verdict, and none that may be worse.
  bool is_reached = false;
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    const PrintedNumber& number = (*printed)[k];
    const auto agreement_of = [&](std::size_t index, Agreement if_in_doubt) {
      return proved_agreement(number.value, number.unit, enclosures[index]).value_or(if_in_doubt);
    };
    if (agreement_of(chosen[k], Agreement::differs) > verdict) return false;
    // Roots are matched in floating point, so none that is left over may do better.
    Agreement best = agreement_of(chosen[k], Agreement::agrees);
    for (std::size_t other = 0; other < enclosures.size() && best > Agreement::agrees; ++other) {
      if (std::count(chosen.begin(), chosen.end(), other) == 0)
        best = std::min(best, agreement_of(other, Agreement::agrees));
    }
    is_reached = is_reached || best == verdict;
  }
  return is_reached;
}

}  // namespace hopfline::detail
