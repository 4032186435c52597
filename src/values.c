/* Translates between R's lists and the ABI's values. */
#include <string.h>

#include "host.h"

void dog_from_r(SEXP from, dog_value *to) {
  R_xlen_t length = Rf_xlength(from);
  to->length = length;
  to->name = NULL;
  to->data = NULL;
  switch (TYPEOF(from)) {
  case NILSXP:
    to->kind = DOG_NULL;
    break;
  case REALSXP:
    to->kind = DOG_DOUBLES;
    to->data = REAL(from);
    break;
  case INTSXP:
  case LGLSXP:
    to->kind = DOG_INTEGERS;
    to->data = TYPEOF(from) == INTSXP ? INTEGER(from) : LOGICAL(from);
    break;
  case STRSXP: {
    const char **texts = (const char **)R_alloc(length + 1, sizeof *texts);
    for (R_xlen_t i = 0; i < length; i++) {
      SEXP text = STRING_ELT(from, i);
      texts[i] = text == NA_STRING ? NULL : Rf_translateCharUTF8(text);
    }
    to->kind = DOG_TEXTS;
    to->data = texts;
    break;
  }
  case VECSXP: {
    dog_value *items = (dog_value *)R_alloc(length + 1, sizeof *items);
    SEXP names = PROTECT(Rf_getAttrib(from, R_NamesSymbol));
    for (R_xlen_t i = 0; i < length; i++) {
      dog_from_r(VECTOR_ELT(from, i), &items[i]);
      if (names != R_NilValue) items[i].name = Rf_translateCharUTF8(STRING_ELT(names, i));
    }
    UNPROTECT(1);
    to->kind = DOG_LIST;
    to->data = items;
    break;
  }
  default:
    Rf_error("The core cannot take a value of type '%s'.", Rf_type2char(TYPEOF(from)));
  }
}

static SEXP list_to_r(const dog_value *items, R_xlen_t length) {
  SEXP list = PROTECT(Rf_allocVector(VECSXP, length));
  for (R_xlen_t i = 0; i < length; i++) SET_VECTOR_ELT(list, i, dog_to_r(&items[i]));
  if (length > 0 && items[0].name != NULL) {
    SEXP names = PROTECT(Rf_allocVector(STRSXP, length));
    for (R_xlen_t i = 0; i < length; i++) SET_STRING_ELT(names, i, Rf_mkCharCE(items[i].name, CE_UTF8));
    Rf_setAttrib(list, R_NamesSymbol, names);
    UNPROTECT(1);
  }
  UNPROTECT(1);
  return list;
}

static SEXP texts_to_r(const char *const *texts, R_xlen_t length) {
  SEXP vector = PROTECT(Rf_allocVector(STRSXP, length));
  for (R_xlen_t i = 0; i < length; i++) {
    SET_STRING_ELT(vector, i, texts[i] == NULL ? NA_STRING : Rf_mkCharCE(texts[i], CE_UTF8));
  }
  UNPROTECT(1);
  return vector;
}

SEXP dog_to_r(const dog_value *from) {
  R_xlen_t length = (R_xlen_t)from->length;
  SEXP vector;
  switch (from->kind) {
  case DOG_DOUBLES:
    vector = Rf_allocVector(REALSXP, length);
    if (length > 0) memcpy(REAL(vector), from->data, length * sizeof(double));
    return vector;
  case DOG_INTEGERS:
    vector = Rf_allocVector(INTSXP, length);
    if (length > 0) memcpy(INTEGER(vector), from->data, length * sizeof(int));
    return vector;
  case DOG_TEXTS:
    return texts_to_r(from->data, length);
  case DOG_LIST:
    return list_to_r(from->data, length);
  default:
    return R_NilValue;
  }
}
