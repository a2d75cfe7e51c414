/** Pages that show pictures and correct the classes: review, mistakes, and class edits. */
package dev.accrete.console.pages.review;
