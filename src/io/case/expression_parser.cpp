// From the loosest binding to the tightest:
//     c ? a : b      ||      &&      < <= > >= == !=      + -      * /      unary -      ^ or **
// Powers group to the right, and -x^2 is -(x^2).
#include <algorithm>

#include "base/limits.hpp"
#include "io/case/expressions.hpp"

namespace ensflow {
namespace {

using Id = Expressions::Id;

constexpr std::array<std::array<std::string_view, 6>, 5> binary_levels = {
    {{"||"}, {"&&"}, {"<=", ">=", "==", "!=", "<", ">"}, {"+", "-"}, {"*", "/"}}};
constexpr int comparisons = 2;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || c == '_' || static_cast<unsigned char>(c) >= 0x80; }

class Parser {
  public:
    Parser(std::string_view source, const detail::NameFinder& find, Expressions& graph)
        : source_(source), find_(find), graph_(graph) {}

    Id whole() {
        const Id id = conditional();
        if (peek() == ',') throw error("unexpected comma; decimals in an expression take a point");
        if (position_ < source_.size()) throw error("expected an operator");
        return id;
    }

  private:
    InputError error(std::string_view what) const {
        const std::string_view rest = source_.substr(position_);
        return InputError(what, rest.empty() ? text(" at the end of '", excerpt(source_), "'")
                                             : text(" at '", excerpt(rest), "'"));
    }

    char at(std::size_t position) const { return position < source_.size() ? source_[position] : '\0'; }

    char peek() {
        while (at(position_) == ' ' || at(position_) == '\t') ++position_;
        return at(position_);
    }

    bool take(std::string_view symbol) {
        peek();
        if (symbol.empty() || !source_.substr(position_).starts_with(symbol)) return false;
        position_ += symbol.size();
        return true;
    }

    void expect(std::string_view symbol) {
        if (!take(symbol)) throw error(text("expected '", symbol, "'"));
    }

    Id nested(Id (Parser::*rule)()) {
        if (++depth_ > max_expression_depth)
            throw InputError("the expression is nested deeper than the limit of ", max_expression_depth);
        const Id id = (this->*rule)();
        --depth_;
        return id;
    }

    Id conditional() {
        const Id condition = binary(0);
        if (!take("?")) return condition;
        const Id yes = nested(&Parser::conditional);
        expect(":");
        return graph_.apply("if", {condition, yes, nested(&Parser::conditional)});
    }

    Id binary(int level) {
        if (level == count(binary_levels)) return unary();
        Id left = binary(level + 1);
        for (bool first = true;; first = false) {
            const auto* const symbol = std::find_if(binary_levels[level].begin(), binary_levels[level].end(),
                                                    [&](std::string_view s) { return take(s); });
            if (symbol == binary_levels[level].end()) return left;
            if (level == comparisons && !first)
                throw error("comparisons do not chain: write a < x && x < b,");
            left = graph_.apply(*symbol, {left, binary(level + 1)});
        }
    }

    Id unary() {
        if (take("-")) return graph_.apply("-", {graph_.number(0), nested(&Parser::unary)});
        if (take("+")) return nested(&Parser::unary);
        const Id base = primary();
        return take("^") || take("**") ? graph_.apply("pow", {base, nested(&Parser::unary)}) : base;
    }

    Id primary() {
        if (is_digit(peek()) || peek() == '.') return number();
        if (is_letter(peek())) return name();
        if (!take("(")) throw error("expected a number, a name or '('");
        const Id id = nested(&Parser::conditional);
        expect(")");
        return id;
    }

    Id number() {
        std::size_t end = position_;
        while (is_digit(at(end)) || at(end) == '.') ++end;
        const std::size_t digits = end + (at(end + 1) == '-' || at(end + 1) == '+' ? 2 : 1);
        if ((at(end) == 'e' || at(end) == 'd') && is_digit(at(digits)))
            for (end = digits; is_digit(at(end));) ++end;
        const std::optional<double> value = parse_number(source_.substr(position_, end - position_));
        if (!value) throw error("not a number within range");
        position_ = end;
        return graph_.number(*value);
    }

    Id name() {
        const std::size_t start = position_;
        while (is_letter(at(position_)) || is_digit(at(position_))) ++position_;
        const std::string_view word = source_.substr(start, position_ - start);
        if (!take("(")) return find_(std::string(word));
        if ((word == "dx" || word == "dy") && graph_.function(word) == nullptr) return slope(word);
        const auto form = graph_.forms.find(word);
        return form == graph_.forms.end() ? call(word) : form->second(rest_of_brackets());
    }

    Id slope(std::string_view word) {
        const Id id = nested(&Parser::conditional);
        expect(")");
        if ((graph_[id].depends & Expressions::on_space) == 0)
            throw InputError(word,
                             "() needs what varies in space; a parameter named u or v hides the velocity");
        return graph_.derivative(id, word == "dx" ? Expressions::x : Expressions::y);
    }

    std::string rest_of_brackets() {
        const std::size_t start = position_;
        for (int open = 1; position_ < source_.size(); ++position_) {
            if (at(position_) == '(') ++open;
            if (at(position_) == ')' && --open == 0) break;
        }
        expect(")");
        return trim(source_.substr(start, position_ - 1 - start));
    }

    Id call(std::string_view word) {
        const Operation* operation = graph_.function(word);
        if (operation == nullptr) {
            std::vector<std::string> known;
            for (const Operation& other : operations())
                if (is_letter(other.name[0])) known.emplace_back(other.name);
            throw InputError("unknown function '", excerpt(word), "'",
                             graph_.has_name(word) ? "; a product needs *" : suggestion(word, known));
        }
        std::vector<Id> arguments;
        do {
            arguments.push_back(nested(&Parser::conditional));
            if (count(arguments) == 3 && (word == "min" || word == "max"))
                arguments = {graph_.apply(word, {arguments[0], arguments[1]}), arguments[2]};
        } while (take(","));
        expect(")");
        const int written = operation->arity - (operation->implied < 0 ? 0 : 1);
        if (count(arguments) != written)
            throw InputError(word, " takes ", counted(written, "argument"), ", not ", count(arguments));
        if (operation->implied >= 0) arguments.push_back(operation->implied);
        arguments.resize(3);
        return graph_.apply(word, {arguments[0], arguments[1], arguments[2]});
    }

    std::string_view source_;
    const detail::NameFinder& find_;
    Expressions& graph_;
    std::size_t position_ = 0;
    int depth_ = 0;
};

}  // namespace

Id detail::parse_expression(std::string_view source, const NameFinder& find, Expressions& graph) {
    return Parser(source, find, graph).whole();
}

Id parse_expression(std::string_view source, const Expressions::Names& names, Expressions& graph) {
    const auto find = [&](const std::string& name) {
        if (const auto found = names.find(name); found != names.end()) return found->second;
        if (const Operation* field = graph.function(name); field != nullptr && field->implied >= 0)
            throw InputError("a random field is a function: write ", name, "(x, y)");
        throw detail::unknown_name(name, names);
    };
    return detail::parse_expression(source, find, graph);
}

}  // namespace ensflow
