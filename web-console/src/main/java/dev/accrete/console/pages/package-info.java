/**
 * What the console's pages share: rendering, forms, links, charts and formats. The templates are in
 * {@code src/main/jte}.
 */
package dev.accrete.console.pages;
