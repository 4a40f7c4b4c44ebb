/* The little that VTK's files need of XML. */
#ifndef AFE_XML_H
#define AFE_XML_H

#include "lib/error.h"

#include <stdio.h>

/* The declaration, and the opening VTKFile element. */
void afe_xml_begin(FILE *file, const char *type);

/* Prints text for use between double quotes. A byte that XML cannot hold comes out as \xNN. */
void afe_xml_print(FILE *file, const char *text, size_t length);

/* Refuses a file name that would not come back from an XML file as it is. */
advfe_status afe_xml_check_file_name(const char *name);

#endif
