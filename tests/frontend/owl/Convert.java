import java.io.File;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.io.OWLFunctionalSyntaxOntologyFormat;
import org.semanticweb.owlapi.io.OWLXMLOntologyFormat;
import org.semanticweb.owlapi.model.*;

/** Saves each file as Protege's library does, in OWL/XML and in functional syntax. */
public class Convert {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
            OWLOntology ontology = manager.loadOntologyFromOntologyDocument(new File(file));
            manager.saveOntology(ontology, new OWLXMLOntologyFormat(), IRI.create(new File(file + ".owx")));
            manager.saveOntology(ontology, new OWLFunctionalSyntaxOntologyFormat(), IRI.create(new File(file + ".ofn")));
        }
    }
}
