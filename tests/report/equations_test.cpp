#include "hopfline/report/words/equations.hpp"

#include <regex>

#include "support.hpp"

namespace {

/// As it reads, with braces for the parts that MathML raises or lowers.
std::string reading_of(const std::string& text) {
  std::string html = detail::typeset_equations(Model::parse("par a=1, b=2, tau_1=1\n" + text));
  html = std::regex_replace(html, std::regex("<m(frac|sup|sub|subsup|sqrt)>"), "$1{");
  html = std::regex_replace(html, std::regex("</m(frac|sup|sub|subsup|sqrt)>"), "}");
  return std::regex_replace(html, std::regex("<[^>]*>|\n$"), "");
}

}  // namespace

TEST_CASE("Typeset equations have just the brackets that their meaning needs") {
  CHECK(reading_of("x'=((a))-(b-x)+(a*b)") == "x′=a−(b−x)+ab");
  CHECK(reading_of("x'=-(a+b)*x - -x") == "x′=−(a+b)x−(−x)");
  CHECK(reading_of("x'=(-x)^2-x^2^a+(a/b)^2") == "x′=sup{(−x)2}−sup{(sup{x2})a}+sup{(frac{ab})2}");
  CHECK(reading_of("x'=2*3*x+2*(1/3)") == "x′=2·3x+2·frac{13}");
  CHECK(reading_of("x'=1.5e-3^2*x") == "x′=sup{(1.5·sup{10−3})2}x");
  // XPPAUT's precedence, which a reader would not assume.
  CHECK(reading_of("x'=2*x<=1") == "x′=2(x≤1)");
  CHECK(reading_of("x'=a+b&x") == "x′=a+(b∧x)");
}

TEST_CASE("Delays, sums and integrals are typeset as a paper has them") {
  CHECK(reading_of("x'=delay(x,tau_1+a)*delay(x*x,b)") == "x′=x(t−(sub{τ1}+a))[xx](t−b)");
  CHECK(reading_of("x''=-x'(t-1)") == "x′′=−x′(t−1)");
  CHECK(reading_of("x'=integral(x(t-s)+1,s,0,a)") == "x′=subsup{∫0a}(x(t−s)+1)ds");
  CHECK(reading_of("x'=sum(1,2)of(sum(0,1)of(i'+x))*a") == "x′=(subsup{∑i=12}(subsup{∑i=01}(i+x)))a");
  CHECK(reading_of("f(u,v)=abs(u)*sqrt(v)\nx'=f(x,1)") == "f(u,v)=|u|sqrt{v}\nx′=f(x,1)");
  CHECK_THAT(reading_of("u[1..100]'=-u[j]"), says("… and 88 more."));
}

TEST_CASE("A report gives the answer, the figure, the tables and the equations, in that order") {
  const ScratchFolder folder;
  const Model model = shipped("intraguild_refuge");
  write_report(branch(model, {"tau", 0, 8}), folder.path, {model});
  const std::string page = read_file(folder.path / "report.html");
  std::vector<std::size_t> places;
  for (const char* part :
       {"Equilibria are stable", "H1: supercritical", "<svg", "<table", "<mfrac>", "</html>"})
    places.push_back(page.find(part));
  CHECK(std::is_sorted(places.begin(), places.end()));
  CHECK(places.back() != std::string::npos);
}
