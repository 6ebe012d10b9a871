// SPDX-License-Identifier: GPL-3.0-or-later
// The compiled half of python_code. Its Python half checks what the user's methods
// return.
#include "python_calls.h"

#include "codes/codebook.h"

#include <gnuradio/permcode/demap.h>

#include <atomic>
#include <unordered_map>

namespace gr::permcode {
namespace {

/*!
 * A block may outlive the user's last reference to their code, so the compiled half keeps
 * the Python half alive. The collector sees that cycle once nothing else shares the code.
 */
std::unordered_map<PyObject*, std::weak_ptr<const code>>& kept_alive()
{
    static auto* const objects =
        new std::unordered_map<PyObject*, std::weak_ptr<const code>>;
    return *objects;
}

void show_cycle_to_collector(PyHeapTypeObject* heap_type)
{
    PyTypeObject& type = heap_type->ht_type;
    type.tp_flags |= Py_TPFLAGS_HAVE_GC;
    type.tp_traverse = [](PyObject* self, visitproc visit, void* arg) {
        const auto found = kept_alive().find(self);
        if (found != kept_alive().end() && found->second.use_count() == 1)
            Py_VISIT(self);
        Py_VISIT(Py_TYPE(self));
        return 0;
    };
    type.tp_clear = [](PyObject* self) {
        if (kept_alive().erase(self) > 0)
            Py_DECREF(self);
        return 0;
    };
}

class python_code final : public listable_code,
                          public std::enable_shared_from_this<python_code>
{
public:
    explicit python_code(bool has_soft_method)
        : listable_code({ "unfinished", 1, 1, 2 }, has_soft_method ? 0 : any_listed_bits),
          d_has_soft_method(has_soft_method)
    {
    }

    void finish(py::handle self, code_properties properties, bool decodes_slips)
    {
        require(!d_self, spec(), " is already made");
        set_properties(std::move(properties));
        d_decodes_slips = decodes_slips;
        d_self = self.inc_ref();
        kept_alive()[self.ptr()] = weak_from_this();
    }

    bool sends_permutations() const override
    {
        if (d_permutes == unknown)
            d_permutes = code::sends_permutations() &&
                         call("_permutes", span<const bit>(), { 0 }, { 1 })[0][0] > 0;
        return d_permutes;
    }

private:
    static constexpr int unknown = -1;

    //! Returns an array of each of `sizes`.
    template <typename T>
    std::vector<std::vector<float>> call(const char* method,
                                         span<const T> argument,
                                         std::vector<py::ssize_t> shape,
                                         const std::vector<std::size_t>& sizes) const
    {
        if (!d_self)
            throw code_error(
                "a python_code cannot be used before its __init__ has ended");
        auto arrays = run({ shared_from_this(),
                            d_self,
                            method,
                            std::move(shape),
                            { argument.begin(), argument.end() } });
        if (!std::equal(
                sizes.begin(), sizes.end(), arrays.begin(), arrays.end(),
                [](auto size, const auto& given) { return given.size() == size; }))
            throw code_error(spec() + " has changed its sizes since it was made");
        return arrays;
    }

    void encode_batch(span<const bit> bits, span<symbol> symbols) const override
    {
        const auto blocks = py::ssize_t(bits.size()) / message_bits();
        const auto tones =
            call("_encode", bits, { blocks, message_bits() }, { symbols.size() })[0];
        std::transform(tones.begin(), tones.end(), symbols.begin(), [this](float tone) {
            return symbol(std::min(int(tone), alphabet_size() - 1));
        });
    }

    template <typename T>
    void decode_by(const char* method,
                   span<const T> input,
                   std::vector<py::ssize_t> shape,
                   span<bit> bits,
                   span<decode_status> outcomes) const
    {
        const std::size_t blocks = outcomes.size();
        shape.insert(shape.begin(), py::ssize_t(blocks));
        const auto found = call(method, input, std::move(shape),
                                { bits.size(), blocks, blocks, blocks });
        std::copy(found[0].begin(), found[0].end(), bits.begin());
        for (std::size_t block = 0; block < blocks; ++block)
            outcomes[block] = { found[1][block] > 0, int(found[2][block]),
                                found[3][block] };
    }

    void decode_batch(span<const symbol> symbols,
                      span<bit> bits,
                      span<decode_status> outcomes) const override
    {
        const auto size = py::ssize_t(symbols.size() / outcomes.size());
        if (size == length() || (size > 0 && d_decodes_slips))
            decode_by("_decode", symbols, { size }, bits, outcomes);
    }

    //! Only a list's matrices go on to decode_matrix(): the user's verdict stands.
    void decode_batch(soft_matrix matrix,
                      span<bit> bits,
                      span<decode_status> outcomes) const override
    {
        if (is_short())
            code::decode_batch(matrix, bits, outcomes);
        else if (d_has_soft_method)
            decode_by("_decode_soft", matrix.flat(), { length(), matrix.tones }, bits,
                      outcomes);
        else
            decode_batch(demap(*this, matrix), bits, outcomes);
    }

    void decode_batch(complex_matrix matrix,
                      span<bit> bits,
                      span<decode_status> outcomes) const override
    {
        if (is_short())
            return code::decode_batch(matrix, bits, outcomes);
        const auto energies = cell_energies(matrix.flat());
        decode_blocks(soft_matrix{ energies.data(), matrix.tones, matrix.slots }, bits,
                      outcomes, failed_bits::best_effort);
    }

    //! Decoders encode what they find, for which the list spares a call.
    void encode_block(span<const bit> bits, span<symbol> symbols) const override
    {
        if (!d_is_listed)
            return encode_batch(bits, symbols);
        const auto word = word_list().word(int(pack_bits(bits)));
        std::copy(word.begin(), word.end(), symbols.begin());
    }

    const codebook& word_list() const override
    {
        const codebook& book = code::word_list();
        d_is_listed = true;
        return book;
    }

    decode_status decode_block(span<const symbol> symbols, span<bit> bits) const override
    {
        decode_status status;
        decode_batch(symbols, bits, { &status, 1 });
        return status;
    }

    //! The user's own bits are the best guess.
    void guess_bits(span<const symbol>, span<bit>) const override {}

    py::handle d_self;
    bool d_has_soft_method;
    bool d_decodes_slips = false;
    mutable std::atomic<int> d_permutes = unknown;
    mutable std::atomic<bool> d_is_listed = false;
};

void finish(const py::object& self, const py::dict& facts)
{
    code_properties properties;
    properties.spec = facts["name"].cast<std::string>();
    properties.message_bits = facts["message_bits"].cast<int>();
    properties.length = facts["length"].cast<int>();
    properties.alphabet_size = facts["alphabet_size"].cast<int>();
    properties.word_length = facts["word_length"].cast<int>();
    properties.distance = facts["distance"].cast<int>();
    properties.metric = facts["metric"].cast<std::string>();
    properties.corrects = facts["corrects"].cast<std::string>();
    self.cast<python_code&>().finish(self, std::move(properties),
                                     facts["decodes_slips"].cast<bool>());
}

} // namespace

void bind_python_code(py::module& module)
{
    py::class_<python_code, code, std::shared_ptr<python_code>>(
        module, "_python_code", py::custom_type_setup(show_cycle_to_collector))
        .def(py::init<bool>(), "has_soft_method"_a)
        .def("_finish", &finish, "facts"_a);
    py::module::import("atexit").attr("register")(
        py::cpp_function(end_calls_from_blocks));
}

} // namespace gr::permcode
