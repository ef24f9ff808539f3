/* The loops of kernels.py and of offers.py and batches.py in lagrangian/, which hold the same in NumPy. */

#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LEVELS = 128 };

/* The fields of `Offers`, and then those of `OfferPrices`. */
typedef struct {
    const int32_t *starts, *station, *first_level;
    const double *demand, *low, *high;
    const int32_t *leg, *toll;
    const double *levels, *group_offset, *leg_price, *own_price, *toll_price;
} Table;
#define TABLE_TYPES "iiidddiiddddd"
enum { INPUTS = sizeof(Table) / sizeof(void *), STATION = 1, LEVELS = 8 };

static Table table_of(const Py_buffer *arrays) {
    union { Table table; void *pointers[INPUTS]; } given;
    for (int number = 0; number < INPUTS; number++) given.pointers[number] = arrays[number].buf;
    return given.table;
}

/* Gives a route's worth as `slope × level + offset`, and says whether it pays at any level of its range. */
static inline int pays(const Table *t, Py_ssize_t group, int32_t route, double *slope, double *offset) {
    *slope = (t->leg_price[t->leg[route]] + t->own_price[route]) * t->demand[group];
    *offset = t->group_offset[group] + t->toll_price[t->toll[route]];
    return *slope * (*slope < 0 ? t->high[group] : t->low[group]) + *offset < 0;
}

static void add_worth(const Py_buffer *arrays) {
    const Table table = table_of(arrays), *t = &table;
    const Py_ssize_t groups = arrays[STATION].shape[0], levels = arrays[LEVELS].shape[0];
    double *station_worth = arrays[INPUTS].buf, best[MOST_LEVELS], slope, offset;
    if (levels > MOST_LEVELS) {
        PyErr_SetString(PyExc_ValueError, "too many levels");
        return;
    }
    for (Py_ssize_t group = 0; group < groups; group++) {
        int any = 0;
        for (int32_t route = t->starts[group]; route < t->starts[group + 1]; route++) {
            if (!pays(t, group, route, &slope, &offset)) continue;
            if (!any++)
                for (int k = 0; k < levels; k++) best[k] = 0;
            for (int k = 0; k < levels; k++) {
                double worth = slope * t->levels[k] + offset;
                best[k] = worth < best[k] ? worth : best[k];
            }
        }
        double *total = station_worth + (Py_ssize_t)t->station[group] * levels;
        for (int k = t->first_level[group]; any && k < levels; k++) total[k] += best[k];
    }
}

static void find_best(const Py_buffer *arrays) {
    const Table table = table_of(arrays), *t = &table;
    const Py_ssize_t groups = arrays[STATION].shape[0], levels = arrays[LEVELS].shape[0];
    const int32_t *level_of_station = arrays[INPUTS].buf;
    int32_t *best_route = arrays[INPUTS + 1].buf;
    double slope, offset;
    for (Py_ssize_t group = 0; group < groups; group++) {
        int32_t k = level_of_station[t->station[group]];
        double best = 0;
        best_route[group] = -1;
        if (k < t->first_level[group] || k >= levels) continue;
        for (int32_t route = t->starts[group]; route < t->starts[group + 1]; route++)
            if (pays(t, group, route, &slope, &offset) && slope * t->levels[k] + offset < best) {
                best = slope * t->levels[k] + offset;
                best_route[group] = route;
            }
    }
}

/* The fields of `Legs` in batches.py, and then the routes' slopes and offsets. */
typedef struct {
    const int32_t *starts, *first_level;
    const double *demand, *needed, *levels, *reaches, *filler, *slope, *offset;
} Batches;
#define BATCH_TYPES "iiddddddd"
enum { BATCH_INPUTS = sizeof(Batches) / sizeof(void *), BATCH_ROUTES = 2, BATCH_LEVELS = 4 };

typedef struct { double loss; int32_t route; } Filler; /* the loss is for a kg of demand */

static int by_loss(const void *one, const void *other) {
    const Filler *a = one, *b = other;
    return a->loss != b->loss ? (a->loss > b->loss) - (a->loss < b->loss) : a->route - b->route;
}

static inline double worth_at(const Batches *b, int32_t route, int k) {
    return k < b->first_level[route] ? INFINITY : b->slope[route] * b->levels[k] + b->offset[route];
}

/* Adds the fillers up to the route `last` to `value` until `lacking` is made up, or `value` reaches `enough`. */
static double filled(const Batches *b, const Filler *fillers, int count, int32_t last, int k, double lacking,
                     double value, double enough, double *chosen) {
    for (int number = 0; number < count && lacking > 0; number++) {
        const Filler *filler = &fillers[number];
        if (value + lacking * filler->loss >= enough) return INFINITY;
        if (filler->route > last) continue;
        double kg = lacking < b->demand[filler->route] ? lacking : b->demand[filler->route];
        value += kg * filler->loss, lacking -= kg;
        if (chosen) chosen[filler->route] = kg / b->demand[filler->route];
    }
    return lacking > 0 ? value + lacking * *b->filler * b->levels[k] : value;
}

/* The room that a leg is worked out in. */
typedef struct {
    int32_t *payers; /* its routes that pay at some level */
    int payer_count;
    Filler *fillers;
} Room;

/* Lists the fillers, or gives −1 if they cannot make any choice beat `best`. By weak duality, at any `price`
   from 0 to that of an unlisted route, filling costs at least `price × lacking` less the fillers' surplus. */
static int list_fillers(const Batches *b, Py_ssize_t leg, int k, const Room *room, double best, double price) {
    const double dearest = *b->filler * b->levels[k];
    double paid = 0, kg = 0, surplus = 0, worth;
    int count = 0, may_beat = 0;
    price = price < dearest ? price : dearest;
    for (int32_t route = b->starts[leg]; route < b->starts[leg + 1]; route++) {
        const double demand = b->demand[route];
        if ((worth = worth_at(b, route, k)) < 0) paid += worth, kg += demand;
        else if (worth < dearest * demand) {
            room->fillers[count++] = (Filler){worth / demand, route};
            surplus += worth < price * demand ? price * demand - worth : 0;
        }
        may_beat |= paid < best && paid + price * (b->needed[route] / b->reaches[k] - kg) - surplus < best;
    }
    return may_beat ? count : -1;
}

/* Gives a leg's worth at the level `k`, and writes its routes' `y` to `chosen`, if that is given. */
static double leg_worth(const Batches *b, Py_ssize_t leg, int k, const Room *room, double *chosen) {
    const int32_t start = b->starts[leg], end = b->starts[leg + 1];
    const double reach = b->reaches[k];
    Filler *fillers = room->fillers;
    double best = 0, best_lacking = 0, paid = 0, kg = 0, price = 0, worth;
    int32_t best_last = -1, route;
    int count = 0;
    for (int payer = 0; payer < room->payer_count; payer++) { /* first the choices that need no filler */
        if ((worth = worth_at(b, route = room->payers[payer], k)) >= 0) continue;
        paid += worth, kg += b->demand[route];
        const double lacking = b->needed[route] / reach - kg;
        if (lacking <= 0) best = paid, best_last = route, price = 0;
        else if (best - paid > price * lacking) price = (best - paid) / lacking;
    }
    /* At `price`, no choice that lacks kg gains. Any other would be as valid, so doubling it is only a guess. */
    if (paid < best && (count = list_fillers(b, leg, k, room, best, 2 * price)) >= 0) {
        qsort(fillers, count, sizeof(Filler), by_loss);
        for (route = start, paid = kg = 0; route < end; route++) {
            if ((worth = worth_at(b, route, k)) < 0) paid += worth, kg += b->demand[route];
            const double lacking = b->needed[route] / reach - kg;
            if (paid < best && (worth = filled(b, fillers, count, route, k, lacking, paid, best, NULL)) < best)
                best = worth, best_last = route, best_lacking = lacking;
        }
    }
    if (chosen) {
        for (route = start; route <= best_last; route++) chosen[route] = worth_at(b, route, k) < 0;
        filled(b, fillers, count, best_last, k, best_lacking, 0, INFINITY, chosen);
    }
    return best;
}

/* Gives each leg's worth at every level, or with `level_of_leg` finds its routes at that one. */
static void fill_batches(const Py_buffer *arrays, const int32_t *level_of_leg, double *found) {
    union { Batches batches; void *pointers[BATCH_INPUTS]; } given;
    for (int number = 0; number < BATCH_INPUTS; number++) given.pointers[number] = arrays[number].buf;
    const Batches *b = &given.batches;
    const int levels = (int)arrays[BATCH_LEVELS].shape[0];
    const Py_ssize_t routes = arrays[BATCH_ROUTES].shape[0];
    Room room = {PyMem_Malloc(routes * sizeof(int32_t)), 0, PyMem_Malloc(routes * sizeof(Filler))};
    if (!room.payers || !room.fillers) PyErr_NoMemory();
    else
        for (Py_ssize_t leg = 0; leg < arrays[0].shape[0] - 1; leg++) {
            if (level_of_leg && level_of_leg[leg] < 0) continue;
            room.payer_count = 0;
            for (int32_t route = b->starts[leg]; route < b->starts[leg + 1]; route++)
                if (b->offset[route] < 0 || worth_at(b, route, levels - 1) < 0)
                    room.payers[room.payer_count++] = route;
            if (level_of_leg) leg_worth(b, leg, level_of_leg[leg], &room, found);
            else
                for (int k = 0; room.payer_count && k < levels; k++)
                    found[leg * levels + k] = leg_worth(b, leg, k, &room, NULL);
        }
    PyMem_Free(room.payers), PyMem_Free(room.fillers);
}

static void add_batch_worth(const Py_buffer *arrays) { fill_batches(arrays, NULL, arrays[BATCH_INPUTS].buf); }

static void find_batches(const Py_buffer *arrays) {
    fill_batches(arrays, arrays[BATCH_INPUTS].buf, arrays[BATCH_INPUTS + 1].buf);
}

static void min_plus(const Py_buffer *arrays) {
    const Py_ssize_t rows = arrays[0].shape[0], between = arrays[0].shape[1], columns = arrays[1].shape[1];
    const double *left = arrays[0].buf, *right = arrays[1].buf;
    double *least = arrays[2].buf;
    for (Py_ssize_t i = 0; i < rows; i++, least += columns)
        for (Py_ssize_t k = 0; k < between; k++) {
            const double first = left[i * between + k], *onward = right + k * columns;
            if (isinf(first)) continue;
            for (Py_ssize_t j = 0; j < columns; j++)
                least[j] = first + onward[j] < least[j] ? first + onward[j] : least[j];
        }
}

/* The type is 'd' for doubles, or 'i' for whole numbers of 32 bits, which some platforms call 'l'. */
static int has_type(const Py_buffer *array, char type) {
    const char given = array->format[0] == 'l' && array->itemsize == sizeof(int32_t) ? 'i' : array->format[0];
    return given == type;
}

/* Runs a loop on contiguous arrays of these types, and writes to the last. It trusts their lengths. */
static PyObject *run(PyObject *arguments, const char *types, void (*loop)(const Py_buffer *)) {
    const int count = (int)strlen(types);
    Py_buffer arrays[INPUTS + 2];
    int held = 0;
    for (; held < count; held++) {
        PyObject *array = PyTuple_GetItem(arguments, held);
        int flags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | (held == count - 1 ? PyBUF_WRITABLE : 0);
        if (!array || PyObject_GetBuffer(array, &arrays[held], flags)) break;
    }
    for (int number = 0; number < held && !PyErr_Occurred(); number++)
        if (!has_type(&arrays[number], types[number]))
            PyErr_Format(PyExc_TypeError, "array %d must have the type '%c'", number, types[number]);
    if (!PyErr_Occurred()) loop(arrays);
    while (held--) PyBuffer_Release(&arrays[held]);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

#define EXPORT(loop, types) \
    static PyObject *call_##loop(PyObject *self, PyObject *given) { return run(given, types, loop); }
EXPORT(add_worth, TABLE_TYPES "d")
EXPORT(find_best, TABLE_TYPES "ii")
EXPORT(add_batch_worth, BATCH_TYPES "d")
EXPORT(find_batches, BATCH_TYPES "id")
EXPORT(min_plus, "ddd")

static PyMethodDef methods[] = {
    {"add_worth", call_add_worth, METH_VARARGS, NULL},
    {"find_best", call_find_best, METH_VARARGS, NULL},
    {"add_batch_worth", call_add_batch_worth, METH_VARARGS, NULL},
    {"find_batches", call_find_batches, METH_VARARGS, NULL},
    {"min_plus", call_min_plus, METH_VARARGS, NULL},
    {NULL},
};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, "_kernels", NULL, 0, methods};

PyMODINIT_FUNC PyInit__kernels(void) { return PyModuleDef_Init(&module); }
